package release

import (
	"flag"
	"go/constant"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "add what is new to promised.txt")

const record = "promised.txt"

func TestPromisesAreKept(t *testing.T) {
	content, err := os.ReadFile(record)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	offered := slices.Concat(libraryLines(t), commandLines(t))
	for _, line := range promised {
		if !slices.Contains(offered, line) {
			t.Errorf("incompatible change: %s", line)
		}
	}
	for _, line := range offered {
		if slices.Contains(promised, line) {
			continue
		}
		if promised = append(promised, line); !*update {
			t.Errorf("new, and promised for good once released (add it with -update): %s", line)
		}
	}
	if *update {
		slices.Sort(promised)
		if err := os.WriteFile(record, []byte(strings.Join(promised, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// summaries are the types that commands print as JSON.
var summaries = map[string]string{"internal/run": "Summary", "internal/lcp": "Summary"}

func libraryLines(t *testing.T) (lines []string) {
	all, importer := listPackages(t)
	for _, p := range all {
		summary := summaries[local(p.ImportPath)]
		if !p.public() && summary == "" {
			continue
		}
		pkg, err := importer.Import(p.ImportPath)
		if err != nil {
			t.Fatal(err)
		}
		if summary != "" {
			lines = append(lines, keyLines("json "+pkg.Name()+" ", pkg.Scope().Lookup(summary).Type())...)
			continue
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				lines = append(lines, objectLines("go "+pkg.Name()+"."+name, object)...)
			}
		}
	}
	return lines
}

// spell leaves out the names of parameters, which callers do not depend on.
func spell(t types.Type) string {
	if s, ok := t.(*types.Signature); ok {
		unnamed := func(list *types.Tuple) *types.Tuple {
			var vars []*types.Var
			for v := range list.Variables() {
				vars = append(vars, types.NewParam(0, nil, "", v.Type()))
			}
			return types.NewTuple(vars...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

func objectLines(name string, object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		line := name + " const " + spell(object.Type())
		if object.Val().Kind() == constant.String { // users store these; a number, such as a limit, may grow
			line += " = " + object.Val().String()
		}
		return []string{line}
	case *types.TypeName:
		return typeLines(name, object.Type())
	}
	return []string{name + " " + spell(object.Type())}
}

func typeLines(name string, t types.Type) (lines []string) {
	switch shape := t.Underlying().(type) {
	case *types.Interface: // one line, since a method more breaks those who implement it
		line := name + " interface"
		for method := range shape.Methods() {
			line += "; " + method.Name() + " " + spell(method.Type())
		}
		return []string{line}
	case *types.Struct:
		if lines = []string{name + " struct"}; types.Comparable(t) {
			lines = append(lines, name+" is comparable")
		}
		for field := range shape.Fields() {
			if field.Exported() {
				lines = append(lines, name+"."+field.Name()+" "+spell(field.Type())+map[bool]string{true: " embedded"}[field.Embedded()])
			}
		}
	default:
		lines = []string{name + " type " + spell(shape)}
	}
	for receiver, holder := range map[string]types.Type{"value": t, "pointer": types.NewPointer(t)} {
		for method := range types.NewMethodSet(holder).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, name+"."+method.Obj().Name()+" on a "+receiver+" "+spell(method.Type()))
			}
		}
	}
	return lines
}

func keyLines(path string, t types.Type) (lines []string) {
	switch shape := t.Underlying().(type) {
	case *types.Pointer:
		return keyLines(path, shape.Elem())
	case *types.Slice:
		return keyLines(path+"[]", shape.Elem())
	case *types.Map:
		return keyLines(path+".*", shape.Elem())
	case *types.Struct:
		for k := range shape.NumFields() {
			key, _, _ := strings.Cut(reflect.StructTag(shape.Tag(k)).Get("json"), ",")
			if field := shape.Field(k); key == "" && field.Embedded() {
				lines = append(lines, keyLines(path, field.Type())...)
			} else if key != "" && key != "-" {
				lines = append(lines, keyLines(path+"."+key, field.Type())...)
			}
		}
		return lines
	}
	return []string{path + " " + spell(t.Underlying())}
}

var completion = regexp.MustCompile(`(?m)^[a-z-]+`)

// commandLines asks the command, as a shell would, for its subcommands and their flags.
func commandLines(t *testing.T) (lines []string) {
	program := filepath.Join(t.TempDir(), "obstacle.exe")
	goCommand(t, "build", "-o", program, "./cmd/obstacle")
	complete := func(words ...string) []string {
		out, err := exec.Command(program, append([]string{"__completeNoDesc"}, words...)...).Output()
		if err != nil {
			t.Fatal(err)
		}
		return completion.FindAllString(string(out), -1)
	}
	for _, command := range complete("") {
		for _, flag := range complete(command, "-") {
			lines = append(lines, "obstacle "+command+" "+flag)
		}
	}
	return lines
}
