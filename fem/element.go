package fem

import (
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/angle"
	"github.com/obstacle/obstacle/mesh"
)

// weightsPerElement is two for each side of a triangle. Side c runs from corner c
// to the next. Its weight w adds w (u_here - u_there) to a row: weight 2c to that
// of its start, and weight 2c+1 to that of its end.
const weightsPerElement = 6

// sideProducts returns the cotangents of the angles that face the sides ab, bc and
// ca, each times twice the area, and that area.
func sideProducts(a, b, c mesh.Point) (ab, bc, ca, twiceArea float64) {
	ux, uy, vx, vy, wx, wy := b.X-a.X, b.Y-a.Y, c.X-a.X, c.Y-a.Y, c.X-b.X, c.Y-b.Y
	return vx*wx + vy*wy, ux*vx + uy*vy, -ux*wx - uy*wy, ux*vy - uy*vx
}

func (p *patch) corners(element int) (a, b, c mesh.Point) {
	t := &p.triangles[p.elements[element]]
	return p.points[t[0]], p.points[t[1]], p.points[t[2]]
}

// facing returns the cotangent of the angle that faces a side, and the rounding in it.
func (p *patch) facing(element, side int) (cot, slack float64) {
	t := &p.triangles[p.elements[element]]
	from, to, at := p.points[t[side]], p.points[t[(side+1)%3]], p.points[t[(side+2)%3]]
	product, _, _, twiceArea := sideProducts(from, to, at)
	return product / twiceArea, angle.Slack(at.X, at.Y, min(distance(at, from), distance(at, to)))
}

// measure gives the elements the weights of a constant diffusion k, and their corners their masses.
func (p *patch) measure(k float64) error {
	p.weights = resize(p.weights, weightsPerElement*len(p.elements))
	clear(p.rowMass[:])
	points, weights := p.points, p.weights
	for i, triangle := range p.elements {
		t := &p.triangles[triangle]
		ab, bc, ca, twiceArea := sideProducts(points[t[0]], points[t[1]], points[t[2]])
		if !(twiceArea > 0) {
			return fmt.Errorf("the triangle at %v is too small for floating point", points[t[0]])
		}
		rows, mass := &p.cornerRows[i], twiceArea*(1.0/6)
		p.rowMass[rows[0]] += mass
		p.rowMass[rows[1]] += mass
		p.rowMass[rows[2]] += mass

		// An angle within rounding of right gives no weight at all.
		scale, right := k/2/twiceArea, angle.Right*twiceArea
		ab, bc, ca = scale*zeroWithin(ab, right), scale*zeroWithin(bc, right), scale*zeroWithin(ca, right)
		w := (*[weightsPerElement]float64)(weights[weightsPerElement*i:])
		w[0], w[1], w[2], w[3], w[4], w[5] = ab, ab, bc, bc, ca, ca
		if ab < 0 || bc < 0 || ca < 0 {
			p.straighten(i, w)
		}
	}
	return nil
}

// zeroWithin has no branch, since it is hard to foresee which angle is right.
func zeroWithin(x, limit float64) float64 {
	bits := math.Float64bits(x)
	beyond := int64(math.Float64bits(limit)-bits&^(1<<63)) >> 63
	return math.Float64frombits(bits & uint64(beyond))
}

// straighten takes an angle as right if only the rounding of coordinates makes it obtuse.
func (p *patch) straighten(element int, w *[weightsPerElement]float64) {
	for side := range 3 {
		if w[2*side] >= 0 {
			continue
		}
		if cot, slack := p.facing(element, side); cot >= -slack {
			w[2*side], w[2*side+1] = 0, 0
		}
	}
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
		a, b, c := p.corners(i)
		p.centroids[i] = mesh.Point{X: (a.X + b.X + c.X) / 3, Y: (a.Y + b.Y + c.Y) / 3}
	}
	k, vx, vy := p.samples[:n], p.samples[n:2*n], p.samples[2*n:]
	if err := p.sampleDiffusion(k); err != nil {
		return err
	}
	if !drift {
		for i := range p.elements {
			w := (*[weightsPerElement]float64)(p.weights[weightsPerElement*i:])
			ab, bc, ca := k[i]*w[0], k[i]*w[2], k[i]*w[4]
			w[0], w[1], w[2], w[3], w[4], w[5] = ab, ab, bc, bc, ca, ca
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
		if p.regionField == nil || p.regions[p.elements[i]] < 0 {
			return 0
		}
		return p.regionField[p.regions[p.elements[i]]]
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
		a, b, c := p.corners(i)
		w := (*[weightsPerElement]float64)(p.weights[weightsPerElement*i:])
		w[0], w[1] = fitted(w[0], k[i], vx[i]*(b.X-a.X)+vy[i]*(b.Y-a.Y))
		w[2], w[3] = fitted(w[2], k[i], vx[i]*(c.X-b.X)+vy[i]*(c.Y-b.Y))
		w[4], w[5] = fitted(w[4], k[i], vx[i]*(a.X-c.X)+vy[i]*(a.Y-c.Y))
	}
}

// fitted returns the two weights of a side, given the velocity's product with it.
func fitted(weight, k, flow float64) (atStart, atEnd float64) {
	if weight == 0 {
		return 0, 0
	}
	speed := math.Abs(flow)
	downstream := k * bernoulli(speed/k) // and B(-z) = B(z) + z
	return weight * (downstream + (speed-flow)/2), weight * (downstream + (speed+flow)/2)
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
	return z / (math.Exp(z) - 1)
}

// resize returns a slice of length n with arbitrary content, in the given one if that has room.
func resize[T mesh.Point | float64 | int32 | [3]uint16](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n, n+n/4)
	}
	return buffer[:n]
}
