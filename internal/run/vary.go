package run

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/output"
)

const maxVaried = 10_000

// variation reads NAME=FROM:TO:COUNT. The three numbers may be formulas.
func (s *scope) variation(flag value, defined []problemfile.Definition) (name string, values []float64) {
	if !flag.Given() {
		return "", nil
	}
	name, rest, _ := strings.Cut(flag.Text, "=")
	name, parts := strings.TrimSpace(name), strings.Split(rest, ":")
	if len(parts) != 3 {
		s.fail(flag.Place, "want NAME=FROM:TO:COUNT, such as load=1:5:9, not %q", text.Clip(flag.Text))
		return "", nil
	}
	if names := definedNames(defined); !slices.Contains(names, name) {
		s.fail(flag.Place, "%s", undefined(name, names))
	} else if defined[slices.Index(names, name)].IsFlag() {
		s.fail(flag.Place, "%s is given by --set too", name)
	}
	from, to := s.number(problemfile.Flag("--vary FROM", parts[0])), s.number(problemfile.Flag("--vary TO", parts[1]))
	count := s.whole(problemfile.Flag("--vary COUNT", parts[2]), 1, maxVaried)
	if count == 1 && from != to {
		s.fail(flag.Place, "one value cannot run from %g to %g; COUNT includes both ends", from, to)
	}
	values = []float64{from}
	for k := 1; k < count-1; k++ {
		share := float64(k) / float64(count-1)
		values = append(values, tidy(from*(1-share)+to*share, max(math.Abs(from), math.Abs(to))))
	}
	if count > 1 {
		values = append(values, to)
	}
	return name, values
}

// tidy drops the digits of x that are rounding errors beside scale, so that 0.30000000000000004 is 0.3.
func tidy(x, scale float64) float64 {
	if math.Abs(x) <= 1e-15*scale {
		return 0
	}
	digits := 15 - int(math.Log10(scale/math.Abs(x))+0.5)
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', max(digits, 1), 64), 64)
	return x
}

func (s *Summary) variationTable() (table output.Table) {
	if s.Vary == nil {
		return nil
	}
	for _, run := range s.Vary.Runs {
		row := tableRow{table: &table}
		row.add(s.Vary.Name, run.Value)
		for _, name := range s.integrals {
			row.add(name, orNaN(run.integral(name)))
		}
		for _, p := range run.Probes {
			row.add(probeName(p.X, p.Y), orNaN(p.U))
		}
		row.add("contact area", orNaN(run.Contact.Area))
		row.add("contact force", orNaN(run.Contact.Force))
		row.add("min u", orNaN(run.Min))
		row.add("max u", orNaN(run.Max))
		row.add("integral of u", orNaN(run.Integral))
		// A figure of a solve that failed must not pass for a point of the curve.
		for k := 1; k < len(table) && run.Status != ncp.Converged; k++ {
			table[k].Values[len(table[k].Values)-1] = math.NaN()
		}
	}
	return table
}
