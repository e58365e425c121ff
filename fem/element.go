package fem

import (
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/angle"
	"github.com/obstacle/obstacle/mesh"
)

// element is a triangle's share of the matrix. Side c runs from corner c to the
// next one. With the weight w of a side, a row gains w (u_here - u_there).
type element struct {
	slot     [3]int32
	triangle int32
	mass     float64 // of each corner
	// forward is each side's weight in the row of its start, backward in the row of its end.
	forward, backward [3]float64
}

// cotangents returns those of the angles that face the sides ab, bc and ca.
func cotangents(a, b, c mesh.Point) (cot [3]float64, twiceArea float64) {
	abX, abY, bcX, bcY, caX, caY := b.X-a.X, b.Y-a.Y, c.X-b.X, c.Y-b.Y, a.X-c.X, a.Y-c.Y
	twiceArea = caX*abY - caY*abX
	scale := -1 / twiceArea
	return [3]float64{(bcX*caX + bcY*caY) * scale, (caX*abX + caY*abY) * scale, (abX*bcX + abY*bcY) * scale}, twiceArea
}

// slack is the rounding in the cotangent of the angle that faces a side.
func slack(corners [3]mesh.Point, side int) float64 {
	at := corners[(side+2)%3]
	return angle.Slack(at.X, at.Y, min(distance(at, corners[side]), distance(at, corners[(side+1)%3])))
}

func (p *patch) corners(triangle int32) [3]mesh.Point {
	t := p.triangles[triangle]
	return [3]mesh.Point{p.points[t[0]], p.points[t[1]], p.points[t[2]]}
}

// measure gives each element its mass, and the weights of a constant diffusion k.
func (p *patch) measure(k float64) error {
	for i := range p.elements {
		e := &p.elements[i]
		t := &p.triangles[e.triangle]
		cot, twiceArea := cotangents(p.points[t[0]], p.points[t[1]], p.points[t[2]])
		if !(twiceArea > 0) {
			return fmt.Errorf("the triangle at %v is too small for floating point", p.points[t[0]])
		}
		e.mass = twiceArea * (1.0 / 6)
		for side := range 3 {
			c := cot[side]
			if c < angle.Right && c != 0 && (c > -angle.Right || c >= -slack(p.corners(e.triangle), side)) {
				c = 0
			}
			e.forward[side], e.backward[side] = k/2*c, k/2*c
		}
	}
	return nil
}

// weigh sets the weights of the patch's elements.
func (p *patch) weigh() error {
	drift := p.equation.hasDrift()
	if k, ok := p.equation.Diffusion.(Constant); ok && k > 0 && finite(float64(k)) && len(p.diffusions) == 1 && !drift {
		return p.measure(float64(k))
	}
	if err := p.measure(1); err != nil {
		return err
	}
	n := len(p.elements)
	p.centroids, p.samples = resize(p.centroids, n), resize(p.samples, 3*n)
	for i := range p.elements {
		t := &p.triangles[p.elements[i].triangle]
		a, b, c := p.points[t[0]], p.points[t[1]], p.points[t[2]]
		p.centroids[i] = mesh.Point{X: (a.X + b.X + c.X) / 3, Y: (a.Y + b.Y + c.Y) / 3}
	}
	k, vx, vy := p.samples[:n], p.samples[n:2*n], p.samples[2*n:]
	if err := p.sampleDiffusion(k); err != nil {
		return err
	}
	if !drift {
		for i := range p.elements {
			e := &p.elements[i]
			e.forward = [3]float64{k[i] * e.forward[0], k[i] * e.forward[1], k[i] * e.forward[2]}
			e.backward = e.forward
		}
		return nil
	}
	for axis, component := range [2][]float64{vx, vy} {
		if err := p.time.sampleFinite("velocity", p.equation.Velocity[axis], p.centroids, component); err != nil {
			return err
		}
	}
	p.fitDrift(k, vx, vy)
	return nil
}

// sampleDiffusion takes each run of elements that have the same field as one batch.
func (p *patch) sampleDiffusion(k []float64) error {
	fieldOf := func(i int) int32 {
		if p.regionField == nil || p.regions[p.elements[i].triangle] < 0 {
			return 0
		}
		return p.regionField[p.regions[p.elements[i].triangle]]
	}
	for lo, hi := 0, 0; lo < len(k); lo = hi {
		number := fieldOf(lo)
		for hi < len(k) && fieldOf(hi) == number {
			hi++
		}
		field := p.diffusions[number]
		if err := p.time.sample(field.name, field.Field, p.centroids[lo:hi], k[lo:hi]); err != nil {
			return err
		}
		for i := lo; i < hi; i++ {
			if !(k[i] > 0 && finite(k[i])) {
				return fmt.Errorf("%w: it must be finite and positive", p.time.fault(field.name, k[i], p.centroids[i]))
			}
		}
	}
	return nil
}

// fitDrift multiplies each weight by k B(z), where B(z) = z / (e^z - 1) and z is
// the Péclet number of the side, from this end to that. The flux along a side is
// then exact for the solutions of the equation in one dimension.
func (p *patch) fitDrift(k, vx, vy []float64) {
	for i := range p.elements {
		if vx[i] != 0 || vy[i] != 0 {
			p.drifts = true
		}
		e := &p.elements[i]
		corners := p.corners(e.triangle)
		for side, weight := range e.forward {
			if weight == 0 {
				continue
			}
			from, to := corners[side], corners[(side+1)%3]
			flow := vx[i]*(to.X-from.X) + vy[i]*(to.Y-from.Y)
			// B(-z) = B(z) + z
			downstream := k[i] * bernoulli(math.Abs(flow)/k[i])
			e.forward[side], e.backward[side] = weight*(downstream+max(-flow, 0)), weight*(downstream+max(flow, 0))
		}
	}
}

// bernoulli is B(z) for z >= 0. It stops falling at 1e-20, far below rounding, so
// that no entry underflows and a node with no upstream neighbour keeps its row.
func bernoulli(z float64) float64 {
	const largest = 50
	if z < 0.05 {
		square := z * z
		return 1 - z/2 + square*(1.0/12+square*(-1.0/720+square*(1.0/30240)))
	}
	z = min(z, largest)
	return z / math.Expm1(z)
}

// resize returns a slice of length n with arbitrary content, in the given one if that has room.
func resize[T element | mesh.Point | float64 | int32](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n, n+n/4)
	}
	return buffer[:n]
}
