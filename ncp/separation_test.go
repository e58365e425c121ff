package ncp_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A fault in code that both ran could make the check agree with a wrong answer. They
// may meet only in the exported statement of the problem, and where certify calls the check.
func TestTheCheckSharesNoCodeWithTheSolvers(t *testing.T) {
	const check, statement, solver = "check", "statement", "solver"
	set, info := token.NewFileSet(), types.Info{Uses: map[*ast.Ident]types.Object{}}
	side := func(at token.Pos) string {
		switch name := set.Position(at).Filename; {
		case strings.HasPrefix(name, "verify"):
			return check
		case slices.Contains([]string{"problem.go", "term.go", "result.go"}, name):
			return statement
		}
		return solver
	}
	var files []*ast.File
	for _, name := range must(filepath.Glob("*.go")) {
		if !strings.HasSuffix(name, "_test.go") {
			files = append(files, must(parser.ParseFile(set, name, nil, 0)))
		}
	}
	// Names of this package resolve without its imports, whose absence is the only error.
	own, _ := (&types.Config{Error: func(error) {}}).Check("ncp", set, files, &info)
	calls := 0
	for use, object := range info.Uses {
		from, to, at := side(use.Pos()), side(object.Pos()), set.Position(use.Pos())
		imported, isImport := object.(*types.PkgName)
		switch {
		case isImport:
			if path := imported.Imported().Path(); from != solver && strings.Contains(path, "/internal/") && !strings.HasSuffix(path, "/parallel") {
				t.Errorf("%v: the %s uses %s", at, from, path)
			}
		case object.Pkg() != own || from == to || to == statement && (from == check || object.Exported()):
		case at.Filename == "certify.go" && (use.Name == "Verify" || use.Name == "verifyMirrored"):
			calls++
		default:
			t.Errorf("%v: the %s uses %s of the %s", at, from, use.Name, to)
		}
	}
	if calls != 2 {
		t.Errorf("certify.go calls the check %d times, not twice", calls)
	}
}
