package triangulation

import "math"

// Work is counted in the triangles that relaxing weighs, some seven million a second.
const (
	stintWork, stintWorkPerTriangle = 30_000_000, 200
	// A search with no more flaws than this is cheap enough to go on, or near its end.
	fewFlaws, fewGraveFlaws = 50, 500
)

// A progress tells when a search has stalled. It looks after every spell of rounds,
// and after every stint of work, since a round with many flaws may take seconds.
type progress struct {
	stint, due   int // of work
	flaws, grave int // at the last look of each kind
}

func newProgress(triangles int) progress {
	stint := stintWork + stintWorkPerTriangle*triangles
	return progress{stint: stint, due: stint, flaws: math.MaxInt, grave: math.MaxInt}
}

// stalled takes in the work so far, the flaws that a round has left and those of
// them that are worse than slim. It reports whether they are many, and hardly
// fewer than at the last look.
func (p *progress) stalled(round, work, flaws, grave int) bool {
	if round == 0 {
		p.grave = grave
		return false
	}
	if round%spell == spell-1 {
		if flaws > fewFlaws && flaws > p.flaws-p.flaws/4 {
			return true
		}
		p.flaws = flaws
	}
	if work >= p.due {
		// A tenth is enough: a thin crescent gains slowly at first, and still ends acute.
		if grave > fewGraveFlaws && grave > p.grave-p.grave/10 {
			return true
		}
		p.grave, p.due = grave, work+p.stint
	}
	return false
}
