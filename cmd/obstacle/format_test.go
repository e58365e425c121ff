package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestFormat1 reads problem files of format 1, and wants each key of the summary
// that they gave at its release, with the same meaning. The fixtures are never edited.
func TestFormat1(t *testing.T) {
	skipIfShort(t)
	summaries, _ := filepath.Glob(filepath.Join("testdata", "format1", "*.json"))
	if len(summaries) == 0 {
		t.Fatal("no fixtures")
	}
	for _, path := range summaries {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			args := []string{strings.TrimSuffix(path, ".json") + ".toml"}
			if filepath.Base(path) == "vary.json" {
				args = append(args, "--vary", "load=1:3:2")
			}
			then := parseSummary(t, contentOf(t, path))
			keepsKeys(t, solved(t, args...), "", map[string]any(then))
		})
	}
}

// effort lists the keys whose values a better mesher or solver may change.
var effort = []string{
	"width", "history", "sweeps", "subdomains", "contraction", "seconds", "undecided", "mesh_error_estimate",
	"nodes", "triangles", "unknowns", "min_angle", "max_angle", "error_max",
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
		if now.at(path) != then {
			t.Errorf("%s = %v, was %v", path, now.at(path), then)
		}
	}
}
