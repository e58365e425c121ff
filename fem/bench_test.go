package fem

import (
	"testing"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

func BenchmarkAssemble(b *testing.B) {
	grid, disc := square(b, 1024), refined(b, hexagon(b), 9)
	plain := &Problem{Source: Constant(-1), Lower: Constant(-0.01)}
	varying := &Problem{Diffusion: Func(func(x, _ float64) float64 { return 2 + x/4 })}
	drifting := &Problem{Velocity: [2]Field{Constant(1000), Constant(300)}}
	b.Run("grid", func(b *testing.B) { benchmarkAssemble(b, grid, plain) })
	b.Run("disc", func(b *testing.B) { benchmarkAssemble(b, disc, plain) })
	b.Run("diffusion", func(b *testing.B) { benchmarkAssemble(b, grid, varying) })
	b.Run("drift", func(b *testing.B) { benchmarkAssemble(b, grid, drifting) })
}

func benchmarkAssemble(b *testing.B, m *mesh.Mesh, p *Problem) {
	b.ReportAllocs()
	for b.Loop() {
		assemble(b, m, p)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(m.Points())), "ns/node")
}

func BenchmarkProlongations(b *testing.B) {
	s := assemble(b, square(b, 1024), &Problem{})
	b.ReportAllocs()
	for b.Loop() {
		s.layout.buildProlongations()
	}
}

func BenchmarkSolution(b *testing.B) {
	s := assemble(b, square(b, 1024), &Problem{Lower: Func(func(x, _ float64) float64 { return min(0, 0.1-x) })})
	x := make([]float64, len(s.Nodes()))
	b.ReportAllocs()
	for b.Loop() {
		s.Solution(x, ncp.Bracket{Sub: x, Super: x})
	}
}
