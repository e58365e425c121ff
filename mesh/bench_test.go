package mesh

import (
	"testing"
)

func BenchmarkGrid(b *testing.B) {
	for name, cells := range map[string]int{"split": 1024, "whole": 1001} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				unitGrid(b, cells, cells).Quality()
			}
		})
	}
}

func BenchmarkRefineDisc(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		splitMesh(b, fanMesh(b, 6, true), 9).Quality()
	}
}

func BenchmarkNew(b *testing.B) {
	parts := shuffledParts(unitGrid(b, 500, 500))
	b.ReportAllocs()
	for b.Loop() {
		madeMesh(b, parts)
	}
}

func BenchmarkDistances(b *testing.B) {
	for name, m := range map[string]*Mesh{
		"square": unitGrid(b, 1001, 1001), "disc": splitMesh(b, fanMesh(b, 6, true), 9), "coast": splitMesh(b, raggedMesh(b, 250), 2),
	} {
		out := make([]float64, len(m.Points()))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				m.Distances(m.Points(), out)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(out)), "ns/node")
		})
	}
}
