package problemfile

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/obstacle/obstacle/internal/text"
)

var (
	topKeys      = []string{"title", "format", "define", "domain", "mesh", "equation", "boundary", "time", "solver", "report"}
	shapeKeys    = []string{"rectangle", "circle", "polygon", "name", "names", "bulges"}
	domainKeys   = slices.Concat([]string{"file"}, shapeKeys, []string{"holes", "regions", "feature", "simplify"})
	meshKeys     = []string{"size", "cells", "refine", "adapt", "strict", "keep"}
	equationKeys = []string{"source", "lower", "upper", "diffusion", "velocity", "exact"}
	boundaryKeys = []string{"on", "where", "value", "flux", "lower", "upper", "periodic"}
	timeKeys     = []string{"initial", "end", "step", "every"}
	solverKeys   = []string{"method", "tol", "subdomains", "overlap", "max_sweeps"}
	reportKeys   = []string{"probes", "integrals"}
)

// TableOf returns the heading of the table that has the key, or "" if none has.
func TableOf(key string) string {
	for _, table := range []struct {
		heading string
		keys    []string
	}{
		{"[domain]", domainKeys}, {"[mesh]", meshKeys}, {"[equation]", equationKeys}, {"[[boundary]]", boundaryKeys},
		{"[time]", timeKeys}, {"[solver]", solverKeys}, {"[report]", reportKeys},
	} {
		if slices.Contains(table.keys, key) {
			return table.heading
		}
	}
	return ""
}

// keyHint also recognises a right key in the wrong table.
func keyHint(key string, known []string) string {
	if slices.Contains(topKeys[:2], key) {
		return key + " belongs before the first table"
	}
	if table := TableOf(key); table != "" {
		return key + " belongs in " + table
	}
	return Hint(key, known)
}

// Read reads the problem file at path.
func Read(ctx context.Context, path string) (*File, error) {
	raw, err := text.Load(ctx, path, maxBytes)
	if err != nil {
		return nil, err
	}
	content, err := text.Decode(raw)
	if err != nil {
		return nil, Place{File: path}.Errorf("%w", err)
	}
	file, err := parse(path, []byte(content))
	if warning := text.CodePageWarning(raw); warning != "" && err != nil {
		return nil, fmt.Errorf("%w (%s)", err, warning)
	} else if warning != "" {
		file.Warnings = append(file.Warnings, path+": "+warning)
	}
	return file, err
}

func parse(path string, data []byte) (*File, error) {
	root, err := parseTree(path, data)
	if err != nil {
		return nil, err
	}
	r := reader{folder: filepath.Dir(path)}
	if format := r.name(root.byName["format"]); format.Given() && format.Text != strconv.Itoa(Format) {
		r.fail(format.Place, "this version of obstacle reads format %d only", Format)
	}
	top := r.table(root, topKeys)
	file := &File{
		Text:       string(data),
		Title:      r.word(top["title"]).Text,
		Define:     r.define(top["define"]),
		Domain:     r.domain(top["domain"]),
		Mesh:       r.mesh(top["mesh"]),
		Equation:   r.equation(top["equation"]),
		Boundaries: r.boundaries(top["boundary"]),
		Time:       r.time(top["time"]),
		Solver:     r.solver(top["solver"]),
		Report:     r.report(top["report"]),
	}
	if top["domain"] == nil {
		r.fail(root.place, "no [domain] table; 'obstacle init' writes a file to start from")
	}
	if r.err != nil {
		return nil, r.err
	}
	return file, nil
}

func (r *reader) define(n *node) (definitions []Definition) {
	for _, item := range r.entries(n) {
		if item.kind != unstable.Table {
			definitions = append(definitions, Definition{Named: Named{item.name, r.formula(item)}})
			continue
		}
		path := r.path(r.table(item, []string{"file"})["file"])
		if !path.Given() {
			r.fail(item.place, `want a number, a formula or { file = "..." }`)
		}
		definitions = append(definitions, Definition{Named{item.name, path}, true})
	}
	return definitions
}

func (r *reader) domain(n *node) Domain {
	t := r.table(n, domainKeys)
	d := Domain{File: r.path(t["file"]), Feature: r.name(t["feature"]), Simplify: r.formula(t["simplify"])}
	switch kind := r.oneOf(t, "file", "rectangle", "circle", "polygon"); {
	case kind == "file":
		r.without(t, "a geometry file brings its own names and arcs", "name", "names", "bulges")
	case kind != "":
		outline := r.shape(n, t)
		d.Outline = &outline
	case n != nil:
		r.fail(n.place, "want one of file, rectangle, circle and polygon")
	}
	d.Holes, d.Regions = r.shapes(t["holes"]), r.shapes(t["regions"])
	for _, region := range d.Regions {
		if region.Name == "" {
			r.fail(region.Place, "a region needs a name")
		}
	}
	return d
}

func (r *reader) shapes(n *node) (shapes []Shape) {
	for _, item := range r.list(n, "a list such as [{ circle = [0, 0, 1] }]") {
		if item.kind == unstable.Array {
			shapes = append(shapes, r.shape(item, map[string]*node{"polygon": item}))
		} else {
			shapes = append(shapes, r.shape(item, r.table(item, shapeKeys)))
		}
	}
	return shapes
}

func (r *reader) shape(n *node, t map[string]*node) Shape {
	kind := r.oneOf(t, "rectangle", "circle", "polygon")
	if kind == "" {
		r.fail(n.place, "want one of rectangle, circle and polygon")
		return Shape{}
	}
	s := Shape{
		Place:     t[kind].place,
		Rectangle: r.tuple(t["rectangle"], 4, "[x0, y0, x1, y1]"),
		Circle:    r.tuple(t["circle"], 3, "[x, y, radius]"),
		Polygon:   r.points(t["polygon"]),
		Name:      r.name(t["name"]).Text,
	}
	if kind != "polygon" {
		r.without(t, "only a polygon has this key", "names", "bulges")
		return s
	}
	edges := len(s.Polygon)
	s.Bulges = r.tuple(t["bulges"], edges, fmt.Sprintf("%d numbers, one for each edge", edges))
	for _, name := range r.tuple(t["names"], edges, fmt.Sprintf("%d names, one for each edge", edges)) {
		s.Names = append(s.Names, name.Text)
	}
	if edges < 3 && (edges < 2 || s.Bulges == nil) {
		r.fail(s.Place, "a polygon needs at least 3 points, not %d", edges)
	}
	return s
}

func (r *reader) mesh(n *node) Mesh {
	t := r.table(n, meshKeys)
	r.oneOf(t, "size", "cells")
	return Mesh{
		Size: r.formula(t["size"]), Cells: r.tuple(t["cells"], 2, "[nx, ny]"),
		Refine: r.formula(t["refine"]), Adapt: r.formula(t["adapt"]),
		Strict: r.toggle(t["strict"]), Keep: r.toggle(t["keep"]),
	}
}

func (r *reader) equation(n *node) Equation {
	t := r.table(n, equationKeys)
	e := Equation{
		Source: r.formula(t["source"]), Lower: r.formula(t["lower"]), Upper: r.formula(t["upper"]),
		Exact: r.formula(t["exact"]), Velocity: r.tuple(t["velocity"], 2, "[vx, vy]"),
	}
	diffusion := t["diffusion"]
	if diffusion == nil || diffusion.kind != unstable.Table || diffusion.byName["file"] != nil {
		e.Diffusion = r.formula(diffusion)
		return e
	}
	for _, item := range diffusion.items {
		if item.name == "default" {
			e.Diffusion = r.formula(item)
		} else {
			e.RegionDiffusion = append(e.RegionDiffusion, Named{item.name, r.formula(item)})
		}
	}
	return e
}

func (r *reader) boundaries(n *node) (entries []Boundary) {
	if n != nil && n.kind == unstable.Table {
		return []Boundary{r.boundary(n)} // a lone [boundary] can mean only one thing
	}
	for _, item := range r.list(n, "[[boundary]] tables") {
		entries = append(entries, r.boundary(item))
	}
	return entries
}

func (r *reader) boundary(n *node) Boundary {
	t := r.table(n, boundaryKeys)
	b := Boundary{
		Place: n.place, On: r.sides(t["on"]), Where: r.word(t["where"]),
		Value: r.formula(t["value"]), Flux: r.formula(t["flux"]),
		Lower: r.formula(t["lower"]), Upper: r.formula(t["upper"]),
		Periodic: r.toggle(t["periodic"]).On(),
	}
	r.oneOf(t, "on", "where")
	r.oneOf(t, "value", "flux")
	switch {
	case b.Periodic:
		r.without(t, "periodic sides take no other condition", "where", "value", "flux", "lower", "upper")
		if len(b.On) != 2 {
			r.fail(n.place, `periodic needs two opposite sides, such as on = ["left", "right"]`)
		}
	case b.Value.Given():
		r.without(t, "an obstacle cannot bind where the value is given; give a flux in place of the value", "lower", "upper")
	case !b.Flux.Given() && !b.Lower.Given() && !b.Upper.Given():
		r.fail(n.place, "want value, flux, lower, upper or periodic")
	}
	return b
}

func (r *reader) sides(n *node) (names []Value) {
	if n == nil {
		return nil
	}
	items := []*node{n}
	if n.kind == unstable.Array && len(n.items) > 0 {
		items = n.items
	}
	for _, item := range items {
		names = append(names, r.name(item))
	}
	return names
}

func (r *reader) time(n *node) *Time {
	t := r.table(n, timeKeys)
	if len(t) == 0 {
		return nil // a bare heading asks for nothing
	}
	if missing := slices.DeleteFunc([]string{"end", "step"}, func(key string) bool { return t[key] != nil }); len(missing) > 0 {
		r.fail(n.place, "missing %s; a steady problem has no [time] table", strings.Join(missing, ", "))
	}
	return &Time{n.place, r.formula(t["initial"]), r.formula(t["end"]), r.formula(t["step"]), r.formula(t["every"])}
}

func (r *reader) solver(n *node) Solver {
	t := r.table(n, solverKeys)
	return Solver{
		Method: r.word(t["method"]), Tol: r.formula(t["tol"]), MaxSweeps: r.formula(t["max_sweeps"]),
		Subdomains: r.formula(t["subdomains"]), Overlap: r.formula(t["overlap"]),
	}
}

func (r *reader) report(n *node) Report {
	t := r.table(n, reportKeys)
	report := Report{Probes: r.points(t["probes"])}
	for _, item := range r.entries(t["integrals"]) {
		report.Integrals = append(report.Integrals, Named{item.name, r.formula(item)})
	}
	return report
}
