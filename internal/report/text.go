package report

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
)

// Limits that keep the page small, in bytes of text and in rows. What they cut
// is marked, and is whole in summary.json or the problem file.
const (
	maxCell, maxCommand, maxSource = 600, 8000, 20_000
	maxRows, maxTable              = 200, 16_000
)

func clip(s string, limit int) string {
	if len(s) > limit {
		for limit > 0 && !utf8.RuneStart(s[limit]) {
			limit--
		}
		s = s[:limit] + "…"
	}
	return plain.Text(s)
}

func more(count int) string { return "and " + plain.Integer(count) + " more" }

func cleanRows(rows []Row) []Row {
	var clean []Row
	size := 0
	for k, row := range rows {
		if k == maxRows || size > maxTable {
			return append(clean, Row{"…", more(len(rows) - k)})
		}
		clean = append(clean, Row{clip(row.Name, maxCell), clip(row.Value, maxCell)})
		size += len(clean[k].Name) + len(clean[k].Value)
	}
	return clean
}

func cleanTexts(texts []string) []string {
	rows := make([]Row, len(texts))
	for k, text := range texts {
		rows[k].Value = text
	}
	var clean []string
	for _, row := range cleanRows(rows) {
		clean = append(clean, row.Value)
	}
	return clean
}

// A verdict says how the run ended. Tone is good, caution or bad.
type verdict struct{ Tone, Word, Sentence, Reason, Scope string }

func verdictOf(r *Run) verdict {
	after := "after " + plain.Count(r.Sweeps, "sweep")
	if r.Method != "" {
		after += " of " + clip(r.Method, maxCell)
	}
	v := verdict{Tone: "bad", Reason: sentence(clip(r.Reason, maxCell))}
	switch r.Status {
	case "converged":
		v.Tone, v.Word, v.Sentence = "caution", "Solved, not certified", "The iteration met its tolerance "+after
		if r.Certified {
			v.Tone, v.Word = "good", "Solved and certified"
		}
	case "sweep-limit":
		v.Word, v.Sentence = "Tolerance not met", "The run reached its limit "+after
	case "stalled":
		v.Word, v.Sentence = "Tolerance not met", "The run stalled "+after
	case "interrupted":
		v.Word, v.Sentence = "Interrupted", "The run was stopped "+after
	case "no-solution":
		v.Word, v.Sentence = "No solution found", "The pictures show only where the iteration stood "+after
	default:
		v.Word, v.Sentence = "Not solved", "The run ended "+after
	}
	switch width := plain.Bound(r.Width, 2, 1); {
	case r.Certified:
		v.Sentence += ", and the discrete solution is proved to lie in a bracket no wider than " + width + " at any node."
		v.Scope = "The proof covers the equations on this mesh, rounding included. It says nothing of the error of the mesh itself."
		if r.evolves() {
			v.Scope = "The proof covers the equations on this mesh with these time steps, rounding included. It says nothing of the error that mesh and steps make."
		}
	case r.bracketed():
		v.Sentence += ", with a bracket of width " + width + " that was not verified."
	default:
		v.Sentence += ", and no bracket bounds its error."
	}
	return v
}

func sentence(s string) string {
	if s == "" {
		return ""
	}
	return "Reason: " + strings.TrimSuffix(s, ".") + "."
}

func meshRows(m *mesh.Mesh) []Row {
	q := m.Quality()
	matrix := "yes"
	if !q.MMatrix {
		matrix = "no"
	}
	obtuse := "none"
	if q.Obtuse > 0 {
		obtuse = fmt.Sprintf("%s, the worst at %v", plain.Integer(q.Obtuse), q.Worst)
	}
	return []Row{
		{"nodes", plain.Integer(len(m.Points()))},
		{"triangles", plain.Integer(len(m.Triangles()))},
		{"area", plain.Number(q.Area, 7)},
		{"angles", fmt.Sprintf("%.1f° to %.1f°", q.MinAngle, q.MaxAngle)},
		{"obtuse triangles", obtuse},
		{"Laplacian is an M-matrix", matrix},
	}
}

func probeRows(r *Run) [][]string {
	var rows [][]string
	for k, p := range r.Probes {
		if k == maxRows {
			return append(rows, []string{more(len(r.Probes) - k)})
		}
		const digits = 10
		row := []string{plain.Number(p.X, digits), plain.Number(p.Y, digits), plain.Number(p.U, digits)}
		if r.bracketed() {
			row = append(row, plain.Bound(p.Sub, digits, -1), plain.Bound(p.Super, digits, 1))
		}
		rows = append(rows, row)
	}
	return rows
}
