package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/obstacle/obstacle/internal/trial"
)

// TestKnownAnswers holds the program to published, exact and separately computed figures.
func TestKnownAnswers(t *testing.T) {
	trial.SkipIfShort(t)
	folder := filepath.Join("testdata", "cases")
	var expected struct {
		Run []struct {
			Args string
			Slow bool
			Want map[string]any
		}
	}
	if err := toml.Unmarshal([]byte(contentOf(t, folder, "expected.toml")), &expected); err != nil || len(expected.Run) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, c := range expected.Run {
		t.Run(c.Args, func(t *testing.T) {
			if c.Slow && !*slow {
				t.Skip("needs -slow")
			}
			t.Parallel()
			args := strings.Fields(c.Args)[1:]
			args[0] = filepath.Join(folder, args[0])
			s := solved(t, args...)
			for path, want := range c.Want {
				if !holds(s, path, want) {
					t.Errorf("%s = %v, want %v", path, s.at(path), want)
				}
				t.Log(path, "=", s.at(path))
			}
		})
	}
}

func holds(s summary, path string, want any) bool {
	got := s.number(path)
	switch want := want.(type) {
	case int64:
		return got == float64(want)
	case map[string]any:
		w := summary(want)
		if w["below"] != nil {
			return got < asFloat(w["below"])
		}
		if w["above"] != nil {
			return got > asFloat(w["above"])
		}
		return math.Abs(got-w.number("near")) <= w.number("within")
	}
	return s.at(path) == want
}

func asFloat(number any) float64 {
	if whole, ok := number.(int64); ok {
		return float64(whole)
	}
	return number.(float64)
}
