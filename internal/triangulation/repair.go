package triangulation

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

const (
	maxRounds = 400
	// A cotangent should exceed wantedClearance (89 degrees), and must exceed leastClearance.
	wantedClearance = 0.017
	leastClearance  = 1e-4
	patientRounds   = 100 // then leastClearance will do
)

// A repairer is a local search for a mesh without flaws.
type repairer struct {
	relaxer
	random *rand.Rand
	active []int32
	next   []int32 // triangles to look at in the next round
}

var Stats struct {
	Trials, Rounds, First int
	Tried, Won            [8]int
}

// Repair moves, adds and removes nodes until every angle is acute and no edge is
// too long, and returns a place where it failed, if there is one.
//
// At each flaw it makes a random edit, lets the nodes around it settle, and keeps
// the result if the cost fell. Prices rise where a flaw stays, until the cheapest
// way out is taken.
func (m *Mesh) Repair(ctx context.Context) (failure *plane.Point, err error) {
	r := repairer{relaxer: relaxer{Mesh: m}, random: rand.New(rand.NewPCG(1, 2))}
	for v := range m.vertices {
		m.vertices[v].bluntPrice, m.vertices[v].slimPrice = float32(tune.start/3), 1.0/3
	}
	if err := r.smooth(ctx); err != nil {
		return nil, err
	}
	for t := range m.triangles {
		r.next = append(r.next, int32(t))
	}
	budget := 20_000 + 10*len(m.triangles)
	var flawed []int32
	for round := 0; round < maxRounds && len(r.next) > 0 && budget > 0; round++ {
		slices.Sort(r.next)
		flawed, r.next = slices.Compact(r.next), flawed[:0]
		Stats.Rounds = round
		for k, t := range flawed {
			if err := poll(ctx, k); err != nil {
				return nil, err
			}
			budget -= r.attack(t, round)
		}
		if round == 0 {
			Stats.First = Stats.Trials
		}
		if m.sizeErr != nil {
			return nil, m.sizeErr
		}
	}
	for _, t := range r.next {
		if m.alive(t) && m.flaw(t, leastClearance) > slim {
			_, longest := m.extremes(t)
			at := m.at(m.apex(longest))
			return &at, nil
		}
	}
	return nil, nil
}

// smooth relaxes every vertex, and then a few times those near one that gained.
func (r *repairer) smooth(ctx context.Context) error {
	restless := slices.Repeat([]bool{true}, len(r.vertices))
	for range int(tune.polish) {
		for v := range int32(len(r.vertices)) {
			if err := poll(ctx, int(v)); err != nil {
				return err
			}
			if !restless[v] || !r.movable(v) {
				continue
			}
			if restless[v] = r.relax(v) > 1e-3; restless[v] {
				for _, e := range r.edges {
					restless[r.to(e)] = true
				}
				for _, e := range r.edges {
					r.unfold(e.triangle())
				}
			}
		}
	}
	for v := 0; v < len(r.vertices) && r.sizing.At != nil; v++ {
		if err := poll(ctx, v); err != nil {
			return err
		}
		r.resize(int32(v))
	}
	return nil
}

func (r *repairer) resize(v int32) {
	if r.movable(v) {
		r.vertices[v].size = r.sizeAt(r.at(v))
	}
}

// concern returns the flaw of t, if it is one that this round still cares about.
func (r *repairer) concern(t int32, round int) flaw {
	clearance := wantedClearance
	if round >= patientRounds {
		clearance = leastClearance
	}
	if !r.alive(t) {
		return sound
	}
	if f := r.flaw(t, clearance); f != slim || round < int(tune.slimRounds) {
		return f
	}
	return sound
}

// attack tries a few edits at t if it is flawed, and returns how many.
func (r *repairer) attack(t int32, round int) (trials int) {
	for {
		f := r.concern(t, round)
		if f == sound {
			return trials
		}
		if trials >= int(tune.tries)+round/8 {
			r.raisePrices(t, f)
			r.next = append(r.next, t)
			return trials
		}
		r.try(t, round)
		trials++
	}
}

func (r *repairer) raisePrices(t int32, f flaw) {
	const highest = 1e9
	for _, v := range r.triangles[t].v {
		price := &r.vertices[v].bluntPrice
		if f == slim {
			price = &r.vertices[v].slimPrice
		}
		*price = min(*price*float32(tune.grow), highest)
	}
}

// try makes one trial at t, and keeps it if it pays.
func (r *repairer) try(t int32, round int) {
	Stats.Trials++
	r.begin()
	kind, ok := r.perturb(t)
	if ok && r.random.IntN(40) < min(round-2, 20) {
		ids := r.journal.triangles.ids
		if t := ids[r.random.IntN(len(ids))]; r.alive(t) {
			r.perturb(t)
			kind = 7
		}
	}
	if !ok {
		r.toggle()
		r.discard()
		return
	}
	Stats.Tried[kind]++
	r.settle(int(tune.passes) + min(round/8, 5))
	after := r.touchedCost()
	r.toggle()
	if before := r.touchedCost(); !(after < before) {
		r.discard()
		return
	}
	Stats.Won[kind]++
	r.toggle()
	r.commit()
	r.next = append(r.next, r.journal.triangles.ids...)
	if r.sizing.At != nil {
		for _, v := range r.active {
			r.resize(v)
			if r.movable(v) {
				for _, e := range r.star(r.edges[:0], v) {
					r.next = append(r.next, e.triangle())
				}
			}
		}
	}
}

// touchedCost sums over the triangles of the trial. Each has a small price of
// its own, so that nodes are not added for nothing.
func (r *repairer) touchedCost() float64 {
	cost := 0.0
	for _, t := range r.journal.triangles.ids {
		if r.alive(t) {
			cost += tune.node + r.triangleCost(t)
		}
	}
	return cost
}

// settle relaxes the vertices around the trial's edits.
func (r *repairer) settle(passes int) {
	touched := &r.journal.triangles.ids
	r.active = append(r.active[:0], r.journal.vertices.ids...)
	for range passes {
		for _, v := range slices.Backward(r.active) {
			if r.movable(v) {
				r.relax(v)
			}
		}
		for k := 0; k < len(*touched); k++ {
			r.unfold((*touched)[k])
		}
		r.active = append(r.active[:0], r.journal.vertices.ids...)
	}
}

// perturb makes a random edit at or beside t, and reports whether it could.
func (r *repairer) perturb(t int32) (int, bool) {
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
		return 0, r.divide(longest)
	case 1:
		a, b, _ := r.points(shortest)
		return 1, r.insert(a.Towards(b, 0.5).Add(b.Sub(a).Left().Scale(r.cotangent(shortest)/2)), t)
	case 2:
		return 2, r.merge(shortest)
	case 3:
		if r.flippable(longest) {
			r.flip(longest)
			return 3, true
		}
		return 4, r.divide(longest)
	case 4:
		a, b, c := r.points(longest)
		return 5, r.insert(c.Towards(a.Towards(b, r.random.Float64()), 0.3+0.6*r.random.Float64()), t)
	}
	r.wake(t)
	return 6, true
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
	r.fill(r.addVertex(v[r.random.IntN(3)], size))
	return true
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
