package lcp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

func matrixOf(t *testing.T, a mat.Matrix) *sparse.Matrix {
	m, err := sparse.From(a)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// inFolder makes the current folder a new one with M = [2 -1; -1 2] and some vectors.
func inFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	const array = "%%MatrixMarket matrix array real general\n"
	for name, content := range map[string]string{
		"M": array + "2 2\n2\n-1\n-1\n2\n", "wide": array + "1 3\n1\n1\n1\n", "row": array + "1 2\n1\n1\n", "none": array + "0 0\n",
		"q": "-2\n4\n", "three": "1\n2\n3\n", "infinite": "0\ninf\n",
	} {
		if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestRefusals(t *testing.T) {
	inFolder(t)
	for want, o := range map[string]Options{
		"absent: ":                             {Input: Input{M: "absent"}},
		"q: not a Matrix Market":               {Input: Input{M: "q"}},
		"wide: the matrix is 1 by 3":           {Input: Input{M: "wide"}},
		"three has 3 entries, but M has 2":     {Input: Input{Q: "three"}},
		"infinite: entry 2 cannot be +Inf":     {Input: Input{Q: "infinite"}},
		"--lower: entry 1 cannot be +Inf":      {Input: Input{Lower: "inf"}},
		"--upper: entry 1 cannot be NaN":       {Input: Input{Upper: "nan"}},
		`"1,5" is neither a number nor a file`: {Input: Input{Lower: "1,5"}},
		"entry 1: --lower is 0, above --upper": {Input: Input{Upper: "-1"}},
		"entry 1: --start is -2":               {Input: Input{Start: "q"}},
		"go together":                          {Input: Input{Constraints: "row"}},
		"wide has 3 columns":                   {Input: Input{Constraints: "wide", RHS: "1"}},
		"q has 2 entries, but row has 1":       {Input: Input{Constraints: "row", RHS: "q"}},
		"the start misses":                     {Input: Input{Constraints: "row", RHS: "1", Start: "0"}},
		"msa takes no --constraints":           {Input: Input{Constraints: "row", RHS: "1"}, Settings: Settings{Method: "msa"}},
		"multilevel takes no --omega":          {Settings: Settings{Method: "multilevel", Omega: 1}},
		`there is no "sor"`:                    {Settings: Settings{Method: "sor"}},
		"would be overwritten":                 {Out: "q"},
		"is a folder":                          {Out: "."},
		"there is no folder":                   {Out: filepath.Join("absent", "x")},
	} {
		o.M, o.Q, o.Out = cmp.Or(o.M, "M"), cmp.Or(o.Q, "q"), cmp.Or(o.Out, "x")
		summary, err := Run(t.Context(), &o)
		if _, absent := os.Stat("x"); summary != nil || err == nil || !strings.Contains(err.Error(), want) || absent == nil {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestEveryMethodFromFiles(t *testing.T) {
	inFolder(t)
	for _, method := range Methods() {
		for _, c := range []struct {
			Input
			want []float64
		}{{Input{M: "M", Q: "q"}, []float64{1, 0}}, {Input{M: "none", Q: "none"}, nil}} {
			summary, err := Run(t.Context(), &Options{c.Input, Settings{Method: method}, "x"})
			if err != nil {
				t.Fatalf("%s on %s: %v", method, c.M, err)
			}
			x, err := sparse.ReadVector(t.Context(), "x")
			if !floats.EqualApprox(x, c.want, 1e-6) || !summary.Certified || errors.Join(err, summary.WriteJSON(io.Discard)) != nil {
				t.Errorf("%s on %s: x = %v, %+v", method, c.M, x, summary)
			}
		}
	}
}

func TestOutIsPackedIfItsNameSaysSo(t *testing.T) {
	inFolder(t)
	if _, err := Run(t.Context(), &Options{Input: Input{M: "M", Q: "q"}, Out: "x.mtx.gz"}); err != nil {
		t.Fatal(err)
	}
	packed, _ := os.ReadFile("x.mtx.gz")
	if x, err := sparse.ReadVector(t.Context(), "x.mtx.gz"); !floats.EqualApprox(x, []float64{1, 0}, 1e-6) || !strings.HasPrefix(string(packed), "\x1f\x8b") {
		t.Errorf("x = %v, %v, from %q", x, err, packed)
	}
}

// Whatever the matrix, an answer of schwarz that is called converged is near a solution.
func TestSchwarzIsBelievedOnlyWithProof(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	outcomes := map[string]int{}
	for range 150 {
		n := 2 + random.IntN(4)
		m, q := mat.NewDense(n, n, nil), make([]float64, n)
		positive, scale := random.IntN(2), math.Pow(1e12, float64(random.IntN(3)-1))
		for i := range n {
			rowScale := scale * math.Pow(1e6, float64(random.IntN(2)))
			for j := range n {
				m.Set(i, j, rowScale*float64(positive-random.IntN(3)))
			}
			m.Set(i, i, rowScale*float64(1+random.IntN(2*n)))
			q[i] = rowScale * float64(random.IntN(7)-4)
		}
		p := &problem{Problem: ncp.Problem{M: matrixOf(t, m), Q: q, Lower: make([]float64, n)}}
		_, truth := ncp.Solve(t.Context(), &p.Problem, &ncp.Settings{Method: ncp.Enumeration})
		for _, method := range []string{"auto", "multilevel", "msa"} {
			a, err := p.solve(t.Context(), Settings{Method: method, MaxSweeps: 1000})
			if method == "auto" && (a == nil || (err == nil) != (truth == nil)) {
				t.Fatalf("auto: %v, but enumeration: %v\n%v %v", err, truth, mat.Formatted(m), q)
			}
			if err != nil {
				continue
			}
			outcomes[fmt.Sprint(method, a.Certified)]++
			exact, err := ncp.Solve(t.Context(), &p.Problem, &ncp.Settings{Method: ncp.ActiveSet, Start: a.X})
			if truth != nil || err != nil || !floats.EqualApprox(a.X, exact.X, 1e-6*max(floats.Max(a.X), 1)) {
				t.Fatalf("%s calls %v solved: %v, %v\n%v %v", method, a.X, truth, err, mat.Formatted(m), q)
			}
		}
	}
	if len(outcomes) < 5 {
		t.Errorf("too few kinds of outcome: %v", outcomes)
	}
}

func TestAnInterruptedSolveHasAnAnswer(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := &problem{Problem: ncp.Problem{M: matrixOf(t, mat.NewDense(2, 2, []float64{2, 1, 1, 1})), Q: []float64{-1, -1}}, start: []float64{3, 4}}
	for _, method := range Methods() {
		if a, err := p.solve(ctx, Settings{Method: method}); !errors.Is(err, context.Canceled) || a == nil || a.Status != ncp.Interrupted || !floats.Equal(a.X, p.start) {
			t.Errorf("%s: %+v, %v", method, a, err)
		}
	}
}

// The problems of Siconos and CUTEst are not part of the repository.
func TestCollection(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join("..", "..", "..", "shared", "data", "lcp", "*"))
	if folders == nil {
		t.Skip("there is no folder ../shared/data/lcp")
	}
	for _, folder := range folders {
		file := func(name string) string {
			if _, err := os.Stat(filepath.Join(folder, name)); err != nil {
				return ""
			}
			return filepath.Join(folder, name)
		}
		summary, err := Run(t.Context(), &Options{Input: Input{M: file("M.mtx"), Q: file("q.mtx"), Lower: file("lower.mtx"), Upper: file("upper.mtx")}})
		if filepath.Base(folder) == "Pang_isolated_sol_perturbed" { // its first row is -x2 - x3 >= 1e-4
			if !errors.Is(err, ncp.ErrNoSolution) {
				t.Errorf("%s: %v", folder, err)
			}
		} else if err != nil || summary.Residual > 1e-6 {
			t.Errorf("%s: %v, %+v", folder, err, summary)
		}
	}
}
