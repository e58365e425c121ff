package triangulation

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

// perturb makes a random edit at or beside t, and reports whether it could.
func (r *repairer) perturb(t int32) bool {
	if r.random.IntN(3) == 0 {
		if twin := r.twin(side(t, r.random.IntN(3))); twin != none {
			t = twin.triangle()
		}
	}
	shortest, longest := r.extremes(t)
	if r.random.IntN(3) == 0 {
		shortest = side(t, r.random.IntN(3))
		longest = shortest
	}
	switch r.random.IntN(6) {
	case 0:
		return r.divide(longest)
	case 1:
		a, b, _ := r.points(shortest)
		return r.insert(a.Towards(b, 0.5).Add(b.Sub(a).Left().Scale(r.cotangent(shortest)/2)), t)
	case 2:
		return r.merge(shortest)
	case 3:
		if r.flippable(longest) {
			r.flip(longest)
			return true
		}
		return r.divide(longest)
	case 4:
		a, b, c := r.points(longest)
		return r.insert(c.Towards(a.Towards(b, r.random.Float64()), 0.3+0.6*r.random.Float64()), t)
	}
	r.wake(t)
	return true
}

// wake adds the vertices of t and its neighbours to the trial.
func (r *repairer) wake(t int32) {
	r.editTriangle(t)
	for i, twin := range r.triangles[t].twin {
		if twin != none {
			r.editVertex(r.apex(twin))
		}
		r.editVertex(r.triangles[t].v[i])
	}
}

// divide adds a vertex near the middle of e.
func (r *repairer) divide(e edge) bool {
	s := 0.35 + 0.3*r.random.Float64()
	if r.curve(e) != none {
		return r.split(e, s) != none
	}
	a, b, _ := r.points(e)
	return r.insert(a.Towards(b, s), e.triangle())
}

// insert adds a vertex at p, in the circumcircle of t, or else on a curve in the way.
func (r *repairer) insert(p plane.Point, t int32) bool {
	r.dig(p, t)
	for _, rim := range r.cavity.rim {
		if a, b := r.at(rim.from).Sub(p), r.at(rim.to).Sub(p); rim.curve != none && a.Cross(b) < -a.Dot(b)/2 {
			return r.divide(rim.inner)
		}
	}
	if !r.fillable() {
		return false
	}
	v := r.triangles[t].v
	size := (r.vertices[v[0]].size + r.vertices[v[1]].size + r.vertices[v[2]].size) / 3
	added := r.addVertex(v[r.random.IntN(3)], size)
	r.fill(added)
	r.surround(added)
	return true
}

// surround gives v the five neighbours that acute angles need, by splitting the
// curves that hem it in.
func (r *repairer) surround(v int32) {
	for range 2 {
		if r.edges = r.star(r.edges[:0], v); len(r.edges) >= 5 {
			return
		}
		widest, least := edge(none), math.Inf(1)
		for _, e := range r.edges {
			if cot := r.cotangent(e.next()); r.curve(e.next()) != none && cot < least {
				widest, least = e.next(), cot
			}
		}
		if widest == none || !r.divide(widest) {
			return
		}
	}
}

// merge removes one end of e.
func (r *repairer) merge(e edge) bool {
	v, w := r.from(e), r.to(e)
	if r.random.IntN(2) == 0 {
		v, w = w, v
	}
	if !r.collapse(v, w) && !r.collapse(w, v) {
		return false
	}
	for _, t := range r.journal.triangles.ids {
		for i := 0; i < 3 && r.alive(t); i++ {
			if u := r.triangles[t].v; slices.Contains(u[:], v) || slices.Contains(u[:], w) {
				r.editVertex(u[i])
			}
		}
	}
	return true
}
