package triangulation

import (
	"context"
	"math/rand/v2"
	"slices"
)

const (
	maxRounds = 400
	// A cotangent should exceed wantedClearance (89 degrees), and must exceed leastClearance.
	wantedClearance = 0.017
	leastClearance  = 1e-4
	patientRounds   = 100 // then leastClearance will do, and so will small angles
	spell           = 30  // rounds, after which a flaw that has stayed is broken up
	smoothings      = 3
)

// Prices. The values were found by trial on coastlines and on random outlines.
const (
	firstBluntPrice, firstSlimPrice = 8.0 / 3, 4.0 / 3
	trianglePrice                   = 0.01 // so that nodes are not added for nothing
	inflation, highestPrice         = 1.2, 1e9
	// Angles have no scale, so a flaw could escape rising prices by shrinking. An edge
	// therefore costs when it falls below a share of the shortest that was there
	// at first. That share sinks where a flaw stays, which may need smaller triangles.
	firstFloor, floorDecay = 0.5 * 0.5, 0.96
)

// A repairer is a local search for a mesh without flaws.
type repairer struct {
	relaxer
	random *rand.Rand
	stuck  int // flaws that this round has left
	grave  int // those of them that are worse than slim
	active []int32
	next   []int32 // triangles to look at in the next round
}

// Repair moves, adds and removes nodes until every angle is acute and no edge is
// too long, and reports whether it got there within its budget.
//
// At each flaw it makes a random edit, lets the nodes around it settle, and keeps
// the result if the cost fell. Prices rise where a flaw stays, until the cheapest
// way out is taken.
func (m *Mesh) Repair(ctx context.Context) (done bool, err error) {
	r := repairer{relaxer: relaxer{Mesh: m}, random: rand.New(rand.NewPCG(1, 2))}
	m.pinSlats()
	m.setPrices()
	if err := r.smooth(ctx); err != nil {
		return false, err
	}
	for t := range m.triangles {
		r.next = append(r.next, int32(t))
	}
	var flawed []int32
	// A small piece starts with few triangles, but its corners take many trials.
	budget, progress := 100_000+50*len(m.triangles)+300*len(m.curves), newProgress(len(m.triangles))
	for round := 0; round < maxRounds && len(r.next) > 0 && budget > 0; round++ {
		slices.Sort(r.next)
		flawed, r.next = slices.Compact(r.next), flawed[:0]
		r.stuck, r.grave = 0, 0
		for k, t := range flawed {
			if err := poll(ctx, 16*k); err != nil {
				return false, err
			}
			budget -= r.attack(t, round)
		}
		if m.sizeErr != nil {
			return false, m.sizeErr
		}
		if progress.stalled(round, r.work, r.stuck, r.grave) {
			break
		}
	}
	return !slices.ContainsFunc(r.next, func(t int32) bool { return r.concern(t, maxRounds) != sound }), nil
}

func (m *Mesh) setPrices() {
	for i := range m.vertices {
		v := &m.vertices[i]
		v.bluntPrice, v.slimPrice, v.floor = firstBluntPrice, firstSlimPrice, unlimited
	}
	for e := range m.edges {
		a, b, floor := &m.vertices[m.from(e)], &m.vertices[m.to(e)], firstFloor*m.square(e)
		a.floor, b.floor = min(a.floor, floor), min(b.floor, floor)
	}
}

// smooth relaxes every vertex, and then a few times those near one that gained.
func (r *repairer) smooth(ctx context.Context) error {
	restless := slices.Repeat([]bool{true}, len(r.vertices))
	for range smoothings {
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
	if f := r.flaw(t, clearance); f != slim || round < patientRounds {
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
		if trials >= 3+round/8 {
			r.raisePrices(t, f)
			r.next, r.stuck = append(r.next, t), r.stuck+1
			if f != slim {
				r.grave++
				if round%spell == spell-1 && round > spell {
					r.breakUp(t)
				}
			}
			return trials
		}
		r.try(t, round)
		trials++
	}
}

func (r *repairer) raisePrices(t int32, f flaw) {
	for _, id := range r.triangles[t].v {
		v := &r.vertices[id]
		// Small angles grow dearer too, or they would be traded for the large ones.
		v.slimPrice = min(v.slimPrice*inflation, highestPrice)
		if f != slim {
			v.bluntPrice, v.floor = min(v.bluntPrice*inflation, highestPrice), v.floor*floorDecay
		}
	}
}

// breakUp leaves a dead end: it adds nodes at t whatever that costs, and
// starts afresh with the smaller triangles there.
func (r *repairer) breakUp(t int32) {
	r.begin()
	for range 3 {
		_, longest := r.extremes(t)
		r.divide(longest)
	}
	for _, id := range r.journal.vertices.ids {
		v := &r.vertices[id]
		v.bluntPrice, v.slimPrice, v.floor = firstBluntPrice, firstSlimPrice, v.floor/2
	}
	r.settle(smoothings)
	r.keep()
}

// try makes one trial at t, and keeps it if it pays.
func (r *repairer) try(t int32, round int) {
	r.begin()
	if !r.perturb(t) {
		r.toggle()
		r.discard()
		return
	}
	// A flaw that has stayed may need several edits at once.
	for k := 0; k < 3 && r.random.IntN(40) < min(round-2, 20); k++ {
		ids := r.journal.triangles.ids
		if t := ids[r.random.IntN(len(ids))]; r.alive(t) {
			r.perturb(t)
		}
	}
	r.settle(3 + min(round/8, 5))
	after := r.touchedCost()
	r.toggle()
	if before := r.touchedCost(); !(after < before) {
		r.discard()
		return
	}
	r.toggle()
	r.keep()
}

// keep commits a trial, and has its triangles looked at again.
func (r *repairer) keep() {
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

// touchedCost sums over the triangles of the trial.
func (r *repairer) touchedCost() float64 {
	cost := 0.0
	for _, t := range r.journal.triangles.ids {
		if r.alive(t) {
			cost += trianglePrice + r.triangleCost(t)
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
