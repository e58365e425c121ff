package report

import (
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output"
)

// crater lies on the floor within a radius, in a bracket of the given width.
func crater(m *mesh.Mesh, radius func() float64, width float64) *mesh.Solution {
	s := &mesh.Solution{Mesh: m, Lower: make([]float64, len(m.Points()))}
	for _, p := range m.Points() {
		u, side := math.Pow(max(math.Hypot(p.X, p.Y)-radius(), 0), 2), int8(0)
		if u == 0 {
			side = -1
		}
		s.U, s.Sub, s.Super = append(s.U, u), append(s.Sub, max(u-width/2, 0)), append(s.Super, u+width/2)
		s.Contact, s.Force = append(s.Contact, side), append(s.Force, -float64(side)*radius())
	}
	return s
}

func square(t testing.TB, cells int) *mesh.Mesh {
	t.Helper()
	m, err := mesh.Grid(t.Context(), mesh.Point{X: -1, Y: -1}, mesh.Point{X: 1, Y: 1}, cells, cells, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func half() float64 { return 0.5 }

func steadyRun(m *mesh.Mesh, radius func() float64, sweeps int) *Run {
	run := &Run{Status: "converged", Certified: true, Method: "msa", Sweeps: sweeps, Iterates: &output.Iterates{}}
	for sweep := range sweeps + 1 {
		run.Width = math.Pow(0.25, float64(sweep))
		run.Solution = crater(m, radius, run.Width)
		run.Iterates.Add(sweep, run.Solution)
		run.Convergence.Widths = append(run.Convergence.Widths, run.Width)
	}
	run.Convergence.Widths = run.Convergence.Widths[1:]
	return run
}

func evolvingRun(t *testing.T) *Run {
	m := square(t, 8)
	run := &Run{Status: "converged", Certified: true, Steps: &output.Steps{}, History: output.Table{{Name: "t"}, {Name: "radius"}}}
	for step := range 7 {
		time := float64(step) / 10
		run.Solution = crater(m, func() float64 { return 0.2 + time }, 1e-6)
		run.Solution.Time = time
		run.Steps.Add(run.Solution)
		run.History[0].Values, run.History[1].Values = append(run.History[0].Values, time), append(run.History[1].Values, 0.2+time)
	}
	return run
}

const hostile = `</title></pre></svg>"'><script>injected=true</script><img src=x onerror="injected=true">{{.}}&amp;`

func hostileRun(t *testing.T) *Run {
	run := steadyRun(square(t, 8), half, 5)
	long := hostile + strings.Repeat("W", 300)
	rows := []Row{{long, long}}
	run.Title, run.Command, run.Version, run.Reason, run.Method, run.Source = hostile, long, long, long, long, long
	run.Warnings, run.Problem, run.Results, run.Integrals, run.Timings = []string{long}, rows, rows, rows, rows
	run.Probes = []Probe{{512345.678, 5412345.678, 1.0 / 3, 1.0/3 - 1e-12, 1.0/3 + 1e-12}}
	run.Vary = output.Table{{Name: long, Values: []float64{1, 2}}, {Name: long, Values: []float64{-1e7, 3e7}}}
	return run
}

func pageOf(t testing.TB, run *Run) string {
	t.Helper()
	var page strings.Builder
	if err := Write(t.Context(), &page, run); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestThePageIsSelfContainedAndTextStaysText(t *testing.T) {
	page := pageOf(t, hostileRun(t))
	if strings.Count(page, "<script") != 1 || strings.Contains(page, "<img") || strings.Contains(page, "<?xml") {
		t.Error("the page holds markup that is not its own")
	}
	for _, link := range regexp.MustCompile(`(?:href="|src="|url\(|@import)([^")]*)`).FindAllStringSubmatch(page, -1) {
		if id, local := strings.CutPrefix(link[1], "#"); link[1] != "data:," && (!local || strings.Count(page, `id="`+id+`"`) != 1) {
			t.Errorf("%s is not in the page exactly once", link[1])
		}
	}
	for _, part := range []string{"0.3333333333</td><td>0.3333333333</td><td>0.3333333334", `id="force"`, `id="vary"`, `id="mesh"`, `id="run"`} {
		if !strings.Contains(page, part) {
			t.Errorf("the page lacks %s", part)
		}
	}
}

func TestOnlyACertifiedRunClaimsAProof(t *testing.T) {
	bracketed, bare := crater(square(t, 2), half, 1), &mesh.Solution{}
	for _, status := range []string{"converged", "sweep-limit", "stalled", "interrupted", "no-solution", ""} {
		for _, run := range []Run{{Solution: bracketed, Certified: true}, {Solution: bracketed}, {Solution: bare}} {
			run.Status, run.Width = status, 0.0261
			v := verdictOf(&run)
			if strings.Contains(v.Sentence, "proved") != run.Certified || strings.Contains(v.Sentence, "0.027") != run.bracketed() ||
				strings.HasPrefix(v.Word, "Solved") != (status == "converged") || (v.Tone == "good") != (run.Certified && status == "converged") {
				t.Errorf("%q, certified %v: %+v", status, run.Certified, v)
			}
		}
	}
}

func TestLongListsAreCutAndSaySo(t *testing.T) {
	long := strings.Repeat("é<", 1e5)
	page := pageOf(t, &Run{
		Solution: crater(square(t, 2), half, 1), Title: long, Source: long, Command: long,
		Warnings: slices.Repeat([]string{long}, 1000), Problem: slices.Repeat([]Row{{long, long}}, 1000), Probes: make([]Probe, 1000),
	})
	if len(page) > 300_000 || !strings.Contains(page, "and 800 more") || strings.ContainsRune(page, '\ufffd') {
		t.Errorf("the page takes %d bytes, or hides or garbles what it cut", len(page))
	}
}

func TestFailuresAreReturned(t *testing.T) {
	run := evolvingRun(t)
	for k, bad := range []*Run{nil, {}, {Solution: &mesh.Solution{}}, {Solution: run.Solution, Subdomains: [][]int{{-1}}}} {
		if Write(t.Context(), io.Discard, bad) == nil {
			t.Errorf("run %d was accepted", k)
		}
	}
	if Write(t.Context(), nil, run) == nil {
		t.Error("a nil writer was accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Write(ctx, io.Discard, run); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func BenchmarkMillionNodes(b *testing.B) {
	m := square(b, 1024)
	for name, radius := range map[string]func() float64{"smooth": half, "noise": rand.New(rand.NewPCG(1, 2)).Float64} {
		b.Run(name, func(b *testing.B) {
			run, size := steadyRun(m, radius, 12), 0
			for b.Loop() {
				size = len(pageOf(b, run))
			}
			b.ReportMetric(float64(size)/1e6, "MB")
		})
	}
}
