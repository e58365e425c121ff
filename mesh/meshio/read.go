package meshio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// maxPoints is the most points, curves and features that an outline file may hold.
const maxPoints = 10_000_000

// maxNesting is how deep collections and blocks may lie within one another.
const maxNesting = 32

// maxCoordinate keeps products of coordinates far from overflow.
const maxCoordinate = 1e50

// sniffed is how many bytes at the start of a file may show its format.
const sniffed = 1 << 14

// Settings says what to read. Nil or zero means the whole file.
type Settings struct {
	// Feature picks a part of the file. In GeoJSON and WKT it is a feature's name,
	// its number counted from 1, or PROPERTY=VALUE, and a final :N picks the N-th
	// polygon of it. In DXF it is a layer, or several separated by commas.
	Feature string
	// MaxNodes is the most nodes a mesh file may have. Zero means [mesh.DefaultMaxNodes].
	// It does not bound the points of an outline.
	MaxNodes int
}

// Geometry is what a file holds: either an outline or a mesh.
type Geometry struct {
	// Domain is the outline, for [mesh.Triangulate] to check and mesh, or nil.
	Domain *mesh.Domain
	// Mesh is the mesh as the file has it, not mended, or nil.
	Mesh *mesh.Mesh
	// Warnings say what was guessed or left out. Each starts with the file's path.
	Warnings []string
}

// Read reads an outline or a mesh, and for Triangle's formats the files beside it.
// An error names the file, the place in it and the cause. It wraps the context's
// error, or [io/fs.ErrNotExist], if that is the cause.
func Read(ctx context.Context, path string, settings *Settings) (*Geometry, error) {
	raw, err := text.Load(ctx, path, text.MaxFileSize)
	if err != nil {
		return nil, err
	}
	return newReader(ctx, path, settings).read(raw)
}

// A reader holds what the readers of all formats share, for one call of Read.
type reader struct {
	ctx      context.Context
	path     string
	feature  string
	maxNodes int
	points   int // counted against maxPoints
	steps    int // since the context was last looked at
	Geometry
}

func newReader(ctx context.Context, path string, settings *Settings) *reader {
	r := &reader{ctx: ctx, path: path, maxNodes: mesh.DefaultMaxNodes}
	if settings != nil {
		r.feature = strings.TrimSpace(settings.Feature)
		if settings.MaxNodes > 0 {
			r.maxNodes = min(settings.MaxNodes, math.MaxInt32/4)
		}
	}
	return r
}

func (r *reader) read(raw string) (*Geometry, error) {
	if err := r.dispatch(raw); err != nil {
		if r.ctx.Err() != nil {
			err = r.ctx.Err()
		}
		return nil, fmt.Errorf("%s: %w", r.path, err)
	}
	for i, warning := range r.Warnings {
		r.Warnings[i] = r.path + ": " + warning
	}
	return &r.Geometry, nil
}

var (
	jsonStart = regexp.MustCompile(`^[\s\x1e]*(\{\s*"|\[\s*[\[{])`)
	// fluentStart matches the numbered, bracketed sections of a third format with the extension .msh.
	fluentStart = regexp.MustCompile(`^\s*\(\d+\s+["\d(]`)
	gridStart   = regexp.MustCompile(`(?im)^\s*ncols\s+\d`)
)

// foreign says how to convert formats that people are likely to try.
var foreign = map[string]string{
	".shp": "GeoJSON (ogr2ogr out.geojson FILE)", ".gpkg": "GeoJSON (ogr2ogr out.geojson FILE)",
	".kml": "GeoJSON (ogr2ogr out.geojson FILE)", ".kmz": "GeoJSON (ogr2ogr out.geojson FILE)",
	".bln": "CSV, without the rows that count the points",
	".dwg": "DXF", ".svg": "DXF", ".step": "DXF", ".stp": "DXF", ".xlsx": "CSV", ".xls": "CSV", ".ods": "CSV",
	".geo": ".msh (gmsh -2 FILE)", ".vtu": ".msh", ".vtk": ".msh", ".stl": ".msh", ".obj": ".msh", ".inp": ".msh",
}

func (r *reader) dispatch(raw string) error {
	extension := text.Extension(r.path)
	switch {
	case foreign[extension] != "":
		return fmt.Errorf("%s files are not read: convert it to %s", extension, foreign[extension])
	case extension == ".msh" && fluentStart.MatchString(raw[:min(len(raw), sniffed)]):
		return errors.New(`this is an ANSYS Fluent mesh, not a Gmsh one: if Python's meshio wrote it, give that file_format="gmsh"`)
	case strings.HasPrefix(raw, binaryDXF):
		return r.drawing(newBinaryTags(raw))
	case binaryGmsh.MatchString(raw[:min(len(raw), sniffed)]):
		return r.gmsh(raw)
	}
	content, err := text.DecodeAs(r.ctx, raw, dxfCodePage(raw))
	if err != nil {
		return err
	}
	head := content[:min(len(content), sniffed)]
	switch {
	case strings.TrimSpace(content) == "":
		return errors.New("the file is empty")
	case extension == ".mtx" || strings.HasPrefix(strings.ToLower(strings.TrimSpace(head)), "%%matrixmarket"):
		return errors.New("this is a Matrix Market file, not an outline: solve it with obstacle lcp")
	case extension == ".poly":
		return r.poly(content)
	case extension == ".node" || extension == ".ele":
		return r.triangleMesh(extension, content)
	case extension == ".msh" && freeFEMStart.MatchString(head):
		return r.freeFEM(content)
	case extension == ".msh" || gmshStart.MatchString(head):
		return r.gmsh(content)
	case extension == ".dxf" || dxfStart.MatchString(head):
		return r.drawing(newTextTags(r.ctx, content))
	case extension == ".geojson" || extension == ".json" || jsonStart.MatchString(head):
		return r.geoJSON(content)
	case extension == ".wkt" || wktStart.MatchString(head):
		return r.wkt(content)
	case gridStart.MatchString(head):
		return errors.New("this is a grid of measurements, not an outline: use it as a value under [define]")
	}
	return r.pointList(content)
}

func (r *reader) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// step counts work done, and now and then looks at the context.
func (r *reader) step(work int) error {
	if r.steps += work; r.steps < 1<<12 {
		return nil
	}
	r.steps = 0
	return r.ctx.Err()
}

// spend counts points against the limit, before they are stored.
func (r *reader) spend(points int) error {
	if points > maxPoints-r.points {
		return fmt.Errorf("the outline has more than the limit of %d points", maxPoints)
	}
	r.points += points
	return r.step(points)
}

// noFeature refuses Settings.Feature for a kind of file that has no parts to pick from.
func (r *reader) noFeature(kind string) error {
	if r.feature == "" {
		return nil
	}
	return fmt.Errorf("the feature %q cannot be picked: %s has no features", text.Clip(r.feature), kind)
}

func (r *reader) checkNodes(claimed int) error {
	if claimed > r.maxNodes {
		return fmt.Errorf("the file claims %d nodes, more than the limit of %d nodes", claimed, r.maxNodes)
	}
	return nil
}

func checkPoint(p mesh.Point) error {
	if math.Abs(p.X) <= maxCoordinate && math.Abs(p.Y) <= maxCoordinate {
		return nil
	}
	return fmt.Errorf("the point %v is out of range: coordinates must be finite and at most %g in size", p, maxCoordinate)
}

const namesShown = 8

// listed joins the first few of names, for a message.
func listed(names []string) string {
	var clipped []string
	for _, name := range names[:min(len(names), namesShown)] {
		clipped = append(clipped, text.Clip(name))
	}
	if len(names) > namesShown {
		return fmt.Sprintf("%s and %d more", strings.Join(clipped, ", "), len(names)-namesShown)
	}
	return strings.Join(clipped, ", ")
}
