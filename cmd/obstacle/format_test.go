package main

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/internal/run"
	"github.com/obstacle/obstacle/internal/trial"
)

var format1 = filepath.Join("testdata", "format1")

// TestFormat1 runs the commands of commands.txt, and wants each key of the summary that
// they gave at the release of format 1, with the same meaning. The fixtures are never edited.
func TestFormat1(t *testing.T) {
	trial.SkipIfShort(t)
	for line := range strings.Lines(contentOf(t, format1, "commands.txt")) {
		words := strings.Fields(line)
		t.Run(words[0], func(t *testing.T) {
			t.Parallel()
			args := append(words[1:], "--json")
			if args[0] == "run" {
				args = append(args, "--write", "none")
			}
			cmd := exec.CommandContext(t.Context(), "obstacle", args...)
			cmd.Dir = format1
			printed, err := cmd.Output()
			then := parseSummary(t, contentOf(t, format1, words[0]))
			if missed := then["reason"] != nil; statusOf(err) != map[bool]int{false: exitSolved, true: exitUnsolved}[missed] {
				t.Fatalf("%v: %.300s", err, printed)
			}
			keepsKeys(t, parseSummary(t, string(printed)), "", map[string]any(then))
		})
	}
}

// A new key needs a new fixture.
func TestFormat1HasEveryKeyOfTheSummary(t *testing.T) {
	var all string
	for line := range strings.Lines(contentOf(t, format1, "commands.txt")) {
		all += contentOf(t, format1, strings.Fields(line)[0])
	}
	var check func(reflect.Type)
	check = func(kind reflect.Type) {
		if k := kind.Kind(); k == reflect.Pointer || k == reflect.Slice {
			check(kind.Elem())
		} else if k == reflect.Struct {
			for field := range kind.Fields() {
				if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && !strings.Contains(all, `"`+key+`":`) {
					t.Errorf("no fixture has the key %s of %s", key, kind)
				}
				check(field.Type)
			}
		}
	}
	check(reflect.TypeFor[run.Summary]())
}

// effort lists the keys whose values a better mesher, solver or wording may change.
var effort = []string{
	"width", "history", "sweeps", "subdomains", "contraction", "seconds", "undecided", "mesh_error_estimate",
	"nodes", "triangles", "unknowns", "min_angle", "max_angle", "error_max", "residual", "reason", "why", "warnings", "demonstration",
}

func keepsKeys(t *testing.T, now summary, path string, then any) {
	keys := strings.Split(path, ".")
	free := slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(effort, key) })
	below := func(key any) string { return strings.TrimPrefix(fmt.Sprint(path, ".", key), ".") }
	switch then := then.(type) {
	case map[string]any:
		for key, value := range then {
			keepsKeys(t, now, below(key), value)
		}
	case []any:
		if _, ok := now.at(path).([]any); !ok {
			t.Errorf("%s is no longer a list", path)
		}
		for k := 0; k < len(then) && (k == 0 || !free); k++ {
			keepsKeys(t, now, below(k), then[k])
		}
	case float64:
		within := 1e-6 + 0.03*math.Abs(then) // room for another mesh of the same size
		if free {
			within = math.Inf(1)
		}
		now.wantNear(t, path, then, within)
	default:
		if _, worded := now.at(path).(string); now.at(path) != then && (!free || !worded) {
			t.Errorf("%s = %v, was %v", path, now.at(path), then)
		}
	}
}
