//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTable(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"washer.wkt": "CURVEPOLYGON ((-2 -2, 2 -2, 2 2, -2 2), CIRCULARSTRING (-1 0, 1 0, -1 0))",
		"bow.xy":     "0 0\n2 1\n2 0\n0 1\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const meshed = ` +\d+ +[\d.]+ +[\d.]+ +\d+ +[\d.]+`
	for program, columns := range map[string]string{"": "( +-){5}", "gmsh": meshed} {
		t.Run("beside "+program, func(t *testing.T) {
			if _, err := exec.LookPath(program); program != "" && (err != nil || testing.Short()) {
				t.Skip("needs gmsh, and is not short")
			}
			var out strings.Builder
			if err := (&bench{nodes: 200, gmsh: program}).run(t.Context(), folder, &out); err != nil {
				t.Fatal(err)
			}
			for _, want := range []string{"washer.wkt" + meshed + columns, "bow.xy: refused: .*crosses"} {
				if !regexp.MustCompile(want).MatchString(out.String()) {
					t.Errorf("no %q in\n%s", want, out.String())
				}
			}
		})
	}
}
