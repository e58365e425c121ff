package lcp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"sync"

	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// Input names the files of a problem. Lower, Upper, Start and RHS may be numbers
// instead. Lower defaults to 0, unless there are Constraints.
type Input struct {
	M, Q                string
	Lower, Upper, Start string
	Constraints, RHS    string
}

// problem is an Input once read.
type problem struct {
	ncp.Problem
	polyhedron *ncp.Polyhedron // or nil
	start      []float64       // or nil
}

// vector is an argument that stands for a vector.
type vector struct {
	flag, argument string
	infinity       float64 // the infinite value that it may hold, or 0
	target         *[]float64

	constant bool
	err      error
}

func (in *Input) read(ctx context.Context) (*problem, error) {
	if (in.Constraints == "") != (in.RHS == "") {
		return nil, errors.New("--constraints and --rhs go together")
	}
	var (
		p     problem
		on    ncp.Polyhedron
		group sync.WaitGroup
		lower = in.Lower
	)
	if in.Constraints == "" {
		lower = cmp.Or(lower, "0")
	}
	rhs := &vector{flag: "--rhs", argument: in.RHS, target: &on.B}
	vectors := []*vector{
		{argument: in.Q, target: &p.Q},
		{flag: "--lower", argument: lower, infinity: math.Inf(-1), target: &p.Lower},
		{flag: "--upper", argument: in.Upper, infinity: math.Inf(1), target: &p.Upper},
		{flag: "--start", argument: in.Start, target: &p.start},
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for _, v := range append(vectors, rhs) {
		group.Go(func() { v.err = v.read(ctx) })
	}
	err := in.readMatrices(ctx, &p, &on)
	if err != nil {
		cancel()
	}
	if group.Wait(); err != nil {
		return nil, err
	}
	for _, v := range vectors {
		if err := v.fit(p.M, in.M); err != nil {
			return nil, err
		}
	}
	if on.A != nil {
		p.polyhedron = &on
		err = rhs.fit(on.A, in.Constraints)
	}
	return &p, cmp.Or(err, p.checkBounds())
}

func (in *Input) readMatrices(ctx context.Context, p *problem, on *ncp.Polyhedron) (err error) {
	if p.M, err = sparse.ReadMatrix(ctx, in.M); err != nil {
		return err
	}
	n, cols := p.M.Dims()
	if n != cols {
		return fmt.Errorf("%s: the matrix is %d by %d, not square", in.M, n, cols)
	}
	if in.Constraints == "" {
		return nil
	}
	if on.A, err = sparse.ReadMatrix(ctx, in.Constraints); err != nil {
		return err
	}
	if _, cols := on.A.Dims(); cols != n {
		return fmt.Errorf("%s has %d columns, but %s has %d", in.Constraints, cols, in.M, n)
	}
	return nil
}

func (v *vector) read(ctx context.Context) (err error) {
	if v.flag != "" {
		if v.argument == "" {
			return nil
		}
		if number, err := strconv.ParseFloat(v.argument, 64); err == nil {
			*v.target, v.constant = []float64{number}, true
			return nil
		}
	}
	*v.target, err = sparse.ReadVector(ctx, v.argument)
	if v.flag != "" && errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("%s: %.200q is neither a number nor a file", v.flag, v.argument)
	}
	return err
}

// fit checks that the vector has a good entry for each row of m, which is in the named file.
func (v *vector) fit(m *sparse.Matrix, name string) error {
	if v.err != nil || v.argument == "" {
		return v.err
	}
	values, source := *v.target, v.argument
	rows, _ := m.Dims()
	if v.constant {
		*v.target, source = linsolve.Filled(rows, values[0]), v.flag
	} else if len(values) != rows {
		return fmt.Errorf("%s has %d entries, but %s has %d rows", source, len(values), name, rows)
	}
	if i := slices.IndexFunc(values, func(x float64) bool { return x-x != 0 && x != v.infinity }); i >= 0 {
		return fmt.Errorf("%s: entry %d cannot be %v", source, i+1, values[i])
	}
	return nil
}

// checkBounds counts entries from 1, as the files do.
func (p *problem) checkBounds() error {
	for i := range p.Q {
		lower, upper := math.Inf(-1), math.Inf(1)
		if p.Lower != nil {
			lower = p.Lower[i]
		}
		if p.Upper != nil {
			upper = p.Upper[i]
		}
		if lower > upper {
			return fmt.Errorf("entry %d: --lower is %v, above --upper, which is %v", i+1, lower, upper)
		}
		if p.start != nil && (p.start[i] < lower || p.start[i] > upper) {
			return fmt.Errorf("entry %d: --start is %v, outside the bounds %v and %v", i+1, p.start[i], lower, upper)
		}
	}
	return nil
}
