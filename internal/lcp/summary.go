package lcp

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/ncp"
)

// Summary is what a run reached. A key that does not apply is left out.
type Summary struct {
	Format    int        `json:"format"`
	Status    ncp.Status `json:"status"`
	Reason    string     `json:"reason,omitempty"` // for a status other than converged
	Method    string     `json:"method"`
	Why       string     `json:"why,omitempty"` // auto chose it
	Unknowns  int        `json:"unknowns"`
	Sweeps    int        `json:"sweeps"`
	Rate      float64    `json:"rate,omitempty"`
	Residual  float64    `json:"residual"`
	Objective *float64   `json:"objective,omitempty"`
	Certified bool       `json:"certified"`
	Width     *float64   `json:"width,omitempty"`
	Seconds   Seconds    `json:"seconds"`
	Warnings  []string   `json:"warnings,omitempty"`
}

// Seconds is the time that each stage took.
type Seconds struct {
	Read  float64 `json:"read"`
	Solve float64 `json:"solve"`
	Write float64 `json:"write"`
}

func (p *problem) summarise(a *answer, outcome error) *Summary {
	s := &Summary{
		Format: 1, Status: a.Status, Method: a.method, Why: a.Why, Unknowns: len(a.X), Sweeps: a.Sweeps,
		Residual: math.MaxFloat64, Certified: a.Certified, Warnings: a.Warnings,
	}
	if outcome != nil && a.Status != ncp.Interrupted {
		s.Reason = outcome.Error()
	}
	if a.Residual < s.Residual {
		s.Residual = a.Residual
	}
	if finite(a.Rate) != nil {
		s.Rate = a.Rate
	}
	if a.Certified {
		s.Width = finite(a.Width)
	}
	if linsolve.NearlySymmetric(p.M) {
		s.Objective = finite(p.objective(a.X))
	}
	return s
}

// finite returns nil for a number that JSON cannot hold.
func finite(x float64) *float64 {
	if x-x != 0 {
		return nil
	}
	return &x
}

// objective is x'Mx/2 + q'x.
func (p *problem) objective(x []float64) float64 {
	sum := 0.0
	for i, q := range p.Q {
		sum += x[i] * (box.AccurateRow(p.M, i, x, q) + q) / 2
	}
	return sum
}

// WriteJSON writes the summary for programs.
func (s *Summary) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(s)
}

// WriteText writes the summary for people, without the warnings and the reason.
func (s *Summary) WriteText(w io.Writer) error {
	var out strings.Builder
	row := func(name, format string, args ...any) {
		fmt.Fprintf(&out, "%-10s %s\n", name, fmt.Sprintf(format, args...))
	}
	row("status", "%s", s.Status)
	row("method", "%s", s.Method)
	if s.Why != "" {
		row("why", "%s", s.Why)
	}
	row("unknowns", "%d", s.Unknowns)
	row("sweeps", "%d", s.Sweeps)
	if s.Rate != 0 {
		row("rate", "%.4g a sweep", s.Rate)
	}
	row("residual", "%.3g", s.Residual)
	if s.Objective != nil {
		row("objective", "%.10g", *s.Objective)
	}
	if s.Width != nil {
		row("certified", "yes: every entry is within %.3g of a solution", *s.Width)
	} else {
		row("certified", "no")
	}
	row("seconds", "%.3f", s.Seconds.Read+s.Seconds.Solve+s.Seconds.Write)
	_, err := io.WriteString(w, out.String())
	return err
}
