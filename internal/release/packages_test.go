package release

import (
	"bytes"
	"encoding/json"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/obstacle/obstacle"

func goCommand(t *testing.T, args ...string) []byte {
	t.Helper()
	if testing.Short() {
		t.Skip("it compiles the whole module")
	}
	var complaints bytes.Buffer
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = "../..", &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, &complaints)
	}
	return out
}

// listed is a package as "go list" describes it.
type listed struct {
	ImportPath, Name, Export, Dir string
	GoFiles, Deps                 []string
}

// local returns a path within the module, "." for its root, or "" for a path outside.
func local(path string) string {
	if path == module {
		return "."
	}
	if rest, inside := strings.CutPrefix(path, module+"/"); inside {
		return rest
	}
	return ""
}

func (p listed) public() bool {
	path := local(p.ImportPath)
	return path != "" && p.Name != "main" && !slices.Contains(strings.Split(path, "/"), "internal")
}

func listPackages(t *testing.T) (all []listed, _ types.Importer) {
	exports := map[string]string{}
	for decoder := json.NewDecoder(bytes.NewReader(goCommand(t, "list", "-json", "-export", "-deps", "./..."))); decoder.More(); {
		var p listed
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		if exports[p.ImportPath] = p.Export; local(p.ImportPath) == "" {
			continue
		}
		all = append(all, p)
		// The test cache sees only the files that a test touches itself.
		if _, err := os.ReadDir(p.Dir); err != nil {
			t.Fatal(err)
		}
	}
	return all, importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
}

func TestImportsRunOneWay(t *testing.T) {
	mayUse := map[string][]string{
		"examples": nil, "mesh": nil, "sparse": nil, "mesh/meshio": {"mesh"}, "output": {"mesh"},
		"ncp": {"sparse"}, "schwarz": {"ncp", "sparse"}, "fem": {"mesh", "ncp", "sparse"},
		".": {"fem", "mesh", "ncp", "schwarz", "sparse"},
	}
	all, _ := listPackages(t)
	for _, p := range all {
		allowed, known := mayUse[local(p.ImportPath)]
		if p.public() && !known {
			t.Errorf("%s is public, but has no place in the architecture", p.ImportPath)
		}
		for _, other := range all {
			if known && other.public() && slices.Contains(p.Deps, other.ImportPath) && !slices.Contains(allowed, local(other.ImportPath)) {
				t.Errorf("%s depends on %s", p.ImportPath, other.ImportPath)
			}
		}
	}
}
