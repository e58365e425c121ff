package ncp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/internal/parallel"
)

// block is the subproblem of a block splitting: a move between down and up that is
// complementary to f + b move, where b is a P-matrix.
type block struct {
	index             []int
	b                 []float64 // dense, by rows
	f, down, up, move []float64

	side    []int8 // the guess for each unknown: -1 on down, 1 on up, 0 free
	factors *linsolve.Dense
	work    []float64
}

// partition returns the user's blocks, or the default ones.
func (r *run) partition() [][]int {
	if r.Blocks != nil {
		return r.Blocks
	}
	blocks := make([][]int, parallel.Chunks(len(r.x), defaultBlockSize))
	for i := range r.x {
		blocks[i/defaultBlockSize] = append(blocks[i/defaultBlockSize], i)
	}
	return blocks
}

// newBlocks returns the diagonal blocks of M, plus shift and whatever more they need to be P-matrices.
func (r *run) newBlocks(ctx context.Context, shift float64) ([]*block, error) {
	var blocks []*block
	for _, index := range r.partition() {
		if n := len(index); n > 0 {
			vector := func() []float64 { return make([]float64, n) }
			blocks = append(blocks, &block{index: index, f: vector(), down: vector(), up: vector(), move: vector(), work: vector(), side: make([]int8, n)})
		}
	}
	return blocks, parallel.Try(ctx, r.Threads, len(blocks), 1, func(_, k, _ int) error {
		b := blocks[k]
		for _, i := range b.index {
			for _, j := range b.index {
				b.b = append(b.b, r.M.At(i, j))
			}
		}
		if b.shift(shift); r.solution.Class < PositiveDefinite {
			b.shift(b.deficit())
		}
		return nil
	})
}

func (b *block) shift(by float64) {
	for k := range b.index {
		b.b[k*len(b.index)+k] += by
	}
}

// deficit is the shift that makes b safely positive definite.
func (b *block) deficit() float64 {
	n := len(b.index)
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			symmetric.SetSym(i, j, (b.b[i*n+j]+b.b[j*n+i])/2)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(symmetric, false) {
		return float64(n) * linsolve.MaxNorm(b.b)
	}
	if least := eigen.Values(nil)[0]; least < 1e-8 {
		return 0.01 - 1.5*least
	}
	return 0
}

// pose sets the subproblem at x, where F is given by f.
func (b *block) pose(p *box.Problem, x []float64, f func(i int) float64) {
	for k, i := range b.index {
		b.f[k], b.down[k], b.up[k], b.move[k] = f(i), p.Lower[i]-x[i], p.Upper[i]-x[i], 0
	}
}

// row returns row k of f + b move.
func (b *block) row(k int) float64 { return b.f[k] + linsolve.Dot(b.move, b.b[k*len(b.move):]) }

// relax is one projected Gauss-Seidel pass.
func (b *block) relax() {
	for k := range b.move {
		b.move[k] = min(max(b.move[k]-b.row(k)/b.b[k*len(b.move)+k], b.down[k]), b.up[k])
	}
}

// solve is principal pivoting from the last guess: on every wrong index at once while
// that helps, and else on the first alone, which always ends (Judice and Pires, 1994).
func (b *block) solve() {
	const patience = 3
	fewest, idle := math.MaxInt, 0
	for range 20 + 10*len(b.move) {
		b.solveGuess()
		wrong := b.correctGuess(idle > patience)
		if wrong == 0 {
			break
		}
		if b.factors, idle = nil, idle+1; wrong < fewest {
			fewest, idle = wrong, 0
		}
	}
	for k, move := range b.move {
		b.move[k] = min(max(move, b.down[k]), b.up[k])
	}
}

func (b *block) solveGuess() {
	n := len(b.move)
	for k, side := range b.side {
		if b.move[k] = 0; side < 0 {
			b.move[k] = b.down[k]
		} else if side > 0 {
			b.move[k] = b.up[k]
		}
	}
	var matrix []float64
	free := b.work[:0]
	for k, side := range b.side {
		if side != 0 {
			continue
		}
		free = append(free, -b.row(k))
		for j := 0; b.factors == nil && j < n; j++ {
			if b.side[j] == 0 {
				matrix = append(matrix, b.b[k*n+j])
			}
		}
	}
	if b.factors == nil {
		b.factors = linsolve.NewDense(len(free), matrix)
	}
	b.factors.Solve(free)
	for k, side := range b.side {
		if side == 0 {
			b.move[k], free = free[0], free[1:]
		}
	}
}

// correctGuess counts the indices whose guess is wrong beyond rounding, and changes all or the first.
func (b *block) correctGuess(firstOnly bool) (wrong int) {
	slack := box.Rounding * linsolve.MaxNorm(b.move)
	for k, side := range b.side {
		better := side
		switch {
		case side != 0 && b.down[k] < b.up[k] && float64(side)*b.row(k) > slack:
			better = 0
		case side == 0 && b.move[k] < b.down[k]-slack:
			better = -1
		case side == 0 && b.move[k] > b.up[k]+slack:
			better = 1
		}
		if better == side {
			continue
		}
		if wrong++; wrong == 1 || !firstOnly {
			b.side[k] = better
		}
	}
	return wrong
}

// apply adds length times the move to x.
func (b *block) apply(p *box.Problem, x []float64, length float64) {
	for k, i := range b.index {
		x[i] = min(max(x[i]+length*b.move[k], p.Lower[i]), p.Upper[i])
	}
}

// blockSOR is Algorithm II of Pang (1980), that of Cottle, Golub and Sacher.
func (r *run) blockSOR(ctx context.Context) (sweep, error) {
	omega, err := r.relaxation(ctx, BlockSOR)
	if err != nil {
		return nil, err
	}
	blocks, err := r.newBlocks(ctx, 0)
	return func(ctx context.Context, x []float64) error {
		for _, b := range blocks {
			if err := ctx.Err(); err != nil {
				return err
			}
			b.pose(r.Problem, x, func(i int) float64 { return linsolve.RowDot(r.M, i, x) + r.Q[i] })
			b.solve()
			b.apply(r.Problem, x, b.longest(omega))
		}
		return nil
	}, err
}

// longest is the step rule: the most, up to omega, that keeps the block within its bounds.
func (b *block) longest(omega float64) float64 {
	for k, move := range b.move {
		if move < 0 {
			omega = min(omega, b.down[k]/move)
		} else if move > 0 {
			omega = min(omega, b.up[k]/move)
		}
	}
	return omega
}
