package multigrid

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/sparse"
)

// Options says how to build a hierarchy. Its contents must already be valid.
type Options struct {
	// Prolongations, finest first, are used as long as they suit the matrix.
	Prolongations []*sparse.Matrix
	// Subdomains cover the finest level. If nil, it is cut into Parts ranges
	// (0: cache-sized) and those are grown by Overlap layers.
	Subdomains     [][]int
	Parts, Overlap int
	Threads        int
}

// DefaultOverlap is the overlap of the coarse levels, and the best for the finest.
const DefaultOverlap = 2

// Hierarchy is a matrix with its coarse levels.
type Hierarchy struct {
	Traits
	levels  []*level
	threads int
	sums    []rowSums
	dense   denseSolver
	// fixedSteps keeps the cycle in hand linear, for a run that extrapolates.
	fixedSteps bool
}

// level is one space of the hierarchy.
type level struct {
	n int
	// a is the matrix; below the finest level, the Galerkin product with the cut rows above left out.
	a        csr
	readers  *csr // row j lists the rows that read unknown j
	diagonal []float64
	cover    cover
	// drifting says that the links of a have a direction, which coarsening makes more marked.
	drifting bool

	// prolong brings the next coarser level to this one; restrict is its transpose.
	prolong, restrict csr
	twin              []int32 // see Hierarchy.twins

	// cut marks the rows that coarser levels leave out; only the level that is being solved has any.
	cut      []bool
	cutCount int
	// stale lists the rows of a that a change above has reached.
	stale   []int32
	isStale []bool

	// noise bounds what rounding adds to a Galerkin diagonal. Adding it keeps a singular matrix solvable.
	noise []float64
	// correction is the problem that this level solves for the one above.
	correction system
	shift      []float64 // storage for correction.shift
	work       []float64
}

// New builds the levels of m, which must be square with a positive diagonal.
func New(ctx context.Context, m *sparse.Matrix, options Options) (*Hierarchy, error) {
	top := &level{a: view(m)}
	top.n = top.a.rows()
	h := &Hierarchy{levels: []*level{top}, threads: options.Threads, sums: make([]rowSums, parallel.Workers(options.Threads))}
	var err error
	if h.Traits, top.diagonal, err = examine(ctx, h.threads, &top.a); err != nil {
		return nil, err
	}
	if err := h.equip(ctx, top, coverSpec{sets: options.Subdomains, parts: options.Parts, overlap: options.Overlap}); err != nil {
		return nil, err
	}

	// Linear interpolation knows nothing of drift, jumps or stretched cells.
	// They mostly show in the matrix, and otherwise in a trial.
	if len(options.Prolongations) > 0 && !top.drifting && !h.rough && h.stretched < top.n/20+1 {
		if err := h.coarsen(ctx, options.Prolongations); err != nil {
			return nil, err
		}
		if h.convergesWell(ctx) {
			return h, nil
		}
		h.levels, h.dense = h.levels[:1], denseSolver{}
	}
	return h, h.coarsen(ctx, nil)
}

// coarsen adds the given levels and then algebraic ones, until one is small enough to factor.
func (h *Hierarchy) coarsen(ctx context.Context, given []*sparse.Matrix) error {
	for k := 0; h.levels[k].n > denseRows; k++ {
		fine := h.levels[k]
		cols := 0
		if k < len(given) && !fine.drifting {
			_, cols = given[k].Dims()
			fine.prolong = view(given[k])
		}
		if cols == 0 {
			var err error
			given = nil
			if fine.prolong, cols, err = interpolation(ctx, h.threads, fine); err != nil || cols == 0 || cols > fine.n*9/10 {
				return err
			}
		}
		fine.restrict = fine.prolong.transpose(h.threads, cols)
		coarse, err := h.galerkin(ctx, fine)
		if err != nil {
			return err
		}
		h.levels = append(h.levels, coarse)
	}
	return nil
}

// galerkin returns the level below fine.
func (h *Hierarchy) galerkin(ctx context.Context, fine *level) (*level, error) {
	const roundingPerDiagonal = 0x1p-48
	n := fine.restrict.rows()
	l := &level{
		n: n, diagonal: bulk.Make[float64](n), noise: bulk.Make[float64](n),
		isStale: bulk.Make[bool](n),
	}
	var err error
	l.a, err = buildRows(ctx, h.threads, n, true, func(worker int, i int32, to *csr) {
		row := h.sums[worker].galerkinRow(fine, i)
		to.col, to.val = append(to.col, row.col...), append(to.val, row.val...)
		l.diagonal[i] = row.at(i)
		if fine.noise == nil {
			l.noise[i] = roundingPerDiagonal * math.Abs(fine.restrict.dot(i, fine.diagonal))
		} else {
			l.noise[i] = math.Abs(fine.restrict.dot(i, fine.noise))
		}
	})
	if err != nil {
		return nil, err
	}
	l.correction = system{a: l.a, inverse: bulk.Make[float64](n), q: bulk.Make[float64](n), x: bulk.Make[float64](n)}
	h.each(n, func(lo, hi int) { l.invert(l.correction.inverse, nil, lo, hi) })
	return l, h.equip(ctx, l, coverSpec{overlap: DefaultOverlap})
}

// equip gives a level, which has its matrix and diagonal, what sweeps need besides.
func (h *Hierarchy) equip(ctx context.Context, l *level, spec coverSpec) (err error) {
	l.cut, l.work, l.readers = bulk.Make[bool](l.n), bulk.Make[float64](l.n), l.a.pattern()
	if !h.Symmetric {
		*l.readers = l.readers.transpose(h.threads, l.n)
		l.drifting = drifts(h.threads, &l.a, l.diagonal)
	}
	spec.drifting = l.drifting
	l.cover, err = newCover(ctx, h.threads, &l.a, spec)
	return err
}

// invert sets the inverse diagonal of the rows from lo to hi, and 0 where the row is cut away or not positive.
func (l *level) invert(inverse, shift []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		d := l.diagonal[i]
		if d > 0 && shift != nil {
			d = max(d+shift[i], d/4) // a smoother cannot help where the shift makes a row indefinite
		}
		inverse[i] = 0
		if l.noise != nil && l.diagonal[i] != 0 {
			d = max(d, l.noise[i])
			if l.diagonal[i] < -l.noise[i] {
				continue
			}
		}
		if d > 0 {
			inverse[i] = 1 / d
		}
	}
}

func (h *Hierarchy) each(n int, body func(lo, hi int)) {
	if n <= grain {
		body(0, n)
		return
	}
	parallel.For(h.threads, n, grain, func(_, lo, hi int) { body(lo, hi) })
}

// apply sets dst to a times x.
func (h *Hierarchy) apply(a *csr, dst, x []float64) {
	h.each(a.rows(), func(lo, hi int) { multiply(a, dst, x, nil, lo, hi) })
}

// Diagonal returns the matrix's diagonal, for reading only.
func (h *Hierarchy) Diagonal() []float64 { return h.levels[0].diagonal }

// Subdomains returns the subdomains of the finest level in the order of their visits, for reading only.
func (h *Hierarchy) Subdomains() [][]int32 {
	c := &h.levels[0].cover
	sets := make([][]int32, 0, len(c.subdomains))
	for _, colour := range c.colours {
		for _, k := range colour {
			sets = append(sets, c.subdomains[k].rows)
		}
	}
	return sets
}
