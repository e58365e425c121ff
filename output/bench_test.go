package output

import (
	"maps"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/schwarz"
)

type counter int

func (c *counter) Write(p []byte) (int, error) {
	*c += counter(len(p))
	return len(p), nil
}

func benchmarkWriters(b *testing.B, s *mesh.Solution, record *Iterates) {
	subdomains, err := s.Mesh.Subdomains(b.Context(), 256, 2)
	if err != nil {
		b.Fatal(err)
	}
	writers := allWriters(s, record, subdomains, nil)
	for _, name := range slices.Sorted(maps.Keys(writers)) {
		b.Run(name, func(b *testing.B) {
			var size counter
			for b.Loop() {
				size = 0
				if err := writers[name](b.Context(), &size); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(size)/1e6, "MB")
		})
	}
}

func BenchmarkMillionNodes(b *testing.B) {
	var record Iterates
	s := solve(b, grid(b, -2, -2, 2, 2, 1024, 1024), overBallProblem(), schwarz.Settings{}, &record)
	benchmarkWriters(b, s, &record)
}

func BenchmarkMillionNodesOfNoise(b *testing.B) {
	s := noise(grid(b, 0, 0, 1, 1, 1024, 1024))
	benchmarkWriters(b, s, closing(s, 8, 0.1))
}
