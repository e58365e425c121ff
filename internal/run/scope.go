package run

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/obstacle/obstacle/internal/formula"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/survey"
	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

type definitions = map[string]formula.Definition

func readDefinitions(ctx context.Context, entries []problemfile.Definition, warn func(...string)) (definitions, error) {
	all := definitions{}
	surfaces := map[string]*survey.Surface{}
	for _, entry := range entries {
		definition := formula.Text(entry.Text)
		if entry.Measured {
			if surfaces[entry.Text] == nil {
				surface, err := survey.Read(ctx, entry.Text)
				if err != nil {
					return nil, entry.Errorf("%w", err)
				}
				surfaces[entry.Text] = surface
				warn(surface.Warnings...)
			}
			definition = formula.Data(surfaces[entry.Text].At)
		}
		all[entry.Name] = definition.Labelled(entry.String())
	}
	return all, nil
}

// A scope gives values their meaning. It keeps the first fault and goes on
// with zero values; a value that was not given is zero too.
type scope struct {
	names *formula.Scope
	used  map[string]bool // the definitions reached so far
	err   error
}

func newScope(all definitions) *scope {
	names, err := formula.NewScope(all)
	return &scope{names, map[string]bool{}, err}
}

func (s *scope) fail(at problemfile.Place, format string, args ...any) {
	if s.err == nil {
		s.err = at.Errorf(format, args...)
	}
}

// refuse fails if the user gave a value that would have no effect.
func (s *scope) refuse(reason string, values ...value) {
	for _, v := range values {
		if v.Given() {
			s.fail(v.Place, "%s", reason)
		}
	}
}

func (s *scope) formula(v value, allowed formula.Variables) *formula.Formula {
	if !v.Given() || s.err != nil {
		return nil
	}
	f, err := s.names.Compile(v.String(), v.Text)
	if err == nil {
		err = f.Only(allowed)
	}
	if err != nil && f != nil && allowed&formula.U != 0 && f.Uses()&^allowed == formula.T {
		err = fmt.Errorf("%w; t needs a [time] table", err)
	}
	if s.err = err; err != nil {
		return nil
	}
	for _, name := range f.Definitions() {
		s.used[name] = true
	}
	return f
}

func (s *scope) number(v value) float64 {
	x, err := strconv.ParseFloat(v.Text, 64)
	if err != nil {
		f := s.formula(v, 0)
		if f == nil {
			return 0
		}
		x, _ = f.Constant()
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		s.fail(v.Place, "%s is not a finite number", text.Clip(v.Text))
		return 0
	}
	return x
}

func (s *scope) positive(v value) float64 {
	x := s.number(v)
	if v.Given() && x <= 0 {
		s.fail(v.Place, "must be above 0, not %g", x)
	}
	return x
}

// whole forgives the rounding of a formula such as 0.3/0.1.
func (s *scope) whole(v value, least, most int) int {
	x := s.number(v)
	n := math.Round(x)
	if v.Given() && (math.Abs(x-n) > 1e-12*math.Abs(x) || n < float64(least) || n > float64(most)) {
		s.fail(v.Place, "must be a whole number from %d to %d, not %.12g", least, most, x)
		return least
	}
	return int(n)
}

func (s *scope) numbers(values []value) (numbers []float64) {
	for _, v := range values {
		numbers = append(numbers, s.number(v))
	}
	return numbers
}

func (s *scope) points(pairs [][2]value) (points []mesh.Point) {
	for _, pair := range pairs {
		points = append(points, mesh.Point{X: s.number(pair[0]), Y: s.number(pair[1])})
	}
	return points
}
