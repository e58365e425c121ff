package lcp

import (
	"math"
	"testing"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// obstclal is that problem of CUTEst: a membrane on the unit square, under a unit
// upward load, over sin(3.2x) sin(3.3y). It has side by side unknowns.
func obstclal(tb testing.TB, side int) *problem {
	var p problem
	var entries []sparse.Entry
	h := 1 / float64(side+1)
	for k := range side * side {
		i, j := k/side, k%side
		p.Q, p.Lower = append(p.Q, -h*h), append(p.Lower, math.Sin(3.2*h*float64(i+1))*math.Sin(3.3*h*float64(j+1)))
		entries = append(entries, sparse.Entry{Row: k, Col: k, Value: 4})
		for step, inside := range map[int]bool{1: j > 0, side: i > 0} {
			if inside {
				entries = append(entries, sparse.Entry{Row: k, Col: k - step, Value: -1}, sparse.Entry{Row: k - step, Col: k, Value: -1})
			}
		}
	}
	var err error
	if p.M, err = sparse.FromEntries(side*side, side*side, entries); err != nil {
		tb.Fatal(err)
	}
	return &p
}

// BenchmarkMethods makes the table of docs/complementarity.md.
func BenchmarkMethods(b *testing.B) {
	p := obstclal(b, 100)
	for _, method := range Methods() {
		if method == ncp.Lemke.String() || method == ncp.Enumeration.String() {
			continue // the problem is too large for them
		}
		b.Run(method, func(b *testing.B) {
			for b.Loop() {
				a, err := p.solve(b.Context(), Settings{Method: method})
				if err != nil || !a.Certified {
					b.Fatal("no certified answer:", err)
				}
				b.ReportMetric(float64(a.Sweeps), "sweeps")
			}
		})
	}
}

func BenchmarkClassify(b *testing.B) {
	p := obstclal(b, 478)
	for b.Loop() {
		if class, err := ncp.Classify(b.Context(), p.M); class != ncp.MMatrix || positivePart(p.M) != 0 {
			b.Fatal(class, err)
		}
	}
}
