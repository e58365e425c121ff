package output

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/internal/angle"
	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

const (
	// maxDrawnTriangles is about where edges merge into grey on a full-size map.
	maxDrawnTriangles = 36_000
	// maxObtuseMarks is the most obtuse triangles that are filled one by one.
	maxObtuseMarks = 3000
	// maxDrawnSubdomains is the most that the bytes of a picture can outline.
	maxDrawnSubdomains = 2048
	// Triangles of less than minDrawnPixels merge into grey, and below
	// minClearPixels on average their shapes are hard to make out.
	minDrawnPixels, minClearPixels = 8, 20
	groundColour, fineColour       = "#f7f8fa", "#dcdfe5"
	obtuseColour                   = "#e0140a"
	edgeColour                     = "#39414f"
)

// WriteMeshSVG draws the triangles of m, with the obtuse ones in red. Subdomains,
// which may be nil, are sets of nodes. Each tints the triangles that touch it, so
// overlaps are darker. A mesh too fine to see is shown by a coarser level, or else
// by its larger triangles alone, and by a magnified detail.
func WriteMeshSVG(ctx context.Context, w io.Writer, m *mesh.Mesh, subdomains [][]int, settings *Settings) error {
	if err := checkMesh(m); err != nil {
		return err
	}
	nodes := len(m.Points())
	for k, set := range subdomains {
		if i := slices.IndexFunc(set, func(node int) bool { return node < 0 || node >= nodes }); i >= 0 {
			return fmt.Errorf("output: subdomain %d holds node %d, but the mesh has %d nodes", k, set[i], nodes)
		}
	}
	p := &meshMap{mesh: m, surface: contour.Of(m), subdomains: len(subdomains)}
	p.findObtuse()
	p.inner = innerLines(m)
	if err := ctx.Err(); err != nil {
		return err
	}
	p.findSupports(subdomains)
	p.level = m
	return writeFitted(ctx, w, p.surface, func(d *draft) []byte {
		p.chooseDetail(len(d.surface.Points))
		figure := mapFigure{
			title: settings.title(), subtitle: p.subtitle(), extent: extentOf(p.surface),
			layers: p.layers, keys: p.keys, below: p.magnify,
		}
		return figure.draw(d)
	})
}

type meshMap struct {
	mesh       *mesh.Mesh
	surface    *contour.Surface
	level      *mesh.Mesh // whose edges are drawn, or nil
	obtuse     [][3]int32
	inner      [][]mesh.Point
	subdomains int
	cover      *contour.Cover // nil if subdomains are not drawn
	supports   [][][]int32
	tints      []string
	drafts     int
}

// chooseDetail gives up more with each draft that was too large: first the
// edges, level by level, and at last the subdomains.
func (p *meshMap) chooseDetail(points int) {
	if p.drafts++; p.drafts > 2 && p.level != nil {
		p.level = p.level.Coarser()
	}
	for triangles := len(p.level.Triangles()); triangles > maxDrawnTriangles && p.level != nil; triangles /= 4 {
		p.level = p.level.Coarser()
	}
	if p.drafts > 5 || p.drafts > 1 && points <= 4*minThinPoints {
		p.cover, p.supports = nil, nil
	}
}

// innerLines returns the named or constrained lines inside the domain, such as the borders of regions.
func innerLines(m *mesh.Mesh) [][]mesh.Point {
	var edges [][2]int32
	for _, e := range m.Edges() {
		if e.Interior {
			edges = append(edges, e.Nodes)
		}
	}
	return (&contour.Surface{Points: m.Points()}).Join(edges)
}

func (p *meshMap) findObtuse() {
	if p.mesh.Quality().Obtuse == 0 {
		return
	}
	points := p.surface.Points
	for _, t := range p.surface.Triangles {
		for i, cot := range cotangents(points, t) {
			if cot >= 0 {
				continue
			}
			at, a, b := points[t[i]], points[t[(i+1)%3]], points[t[(i+2)%3]]
			if cot < -angle.Slack(at.X, at.Y, min(math.Hypot(a.X-at.X, a.Y-at.Y), math.Hypot(b.X-at.X, b.Y-at.Y))) {
				p.obtuse = append(p.obtuse, t)
			}
		}
	}
}

// findSupports outlines the subdomains and tints those that meet differently.
func (p *meshMap) findSupports(subdomains [][]int) {
	if len(subdomains) < 2 || len(subdomains) > maxDrawnSubdomains {
		return
	}
	// Paul Tol's colours, without red, which marks obtuse triangles.
	palette := []string{"#0077bb", "#ee9922", "#009988", "#aa4499", "#999933", "#33bbee", "#332288", "#44aa44"}
	p.cover = contour.NewCover(len(p.surface.Points), subdomains)
	var meets [][]int32
	p.supports, meets = p.cover.Supports(p.surface)
	for k := range subdomains {
		tint := palette[k%len(palette)]
		for shift := range palette {
			candidate := palette[(k+shift)%len(palette)]
			if !slices.ContainsFunc(meets[k], func(other int32) bool { return p.tints[other] == candidate }) {
				tint = candidate
				break
			}
		}
		p.tints = append(p.tints, tint)
	}
}

func (p *meshMap) subtitle() string {
	q := p.mesh.Quality()
	obtuse := "none obtuse"
	if q.Obtuse > 0 {
		obtuse = plain.Integer(q.Obtuse) + " obtuse"
	}
	return joinNotes(plain.Count(len(p.surface.Points), "node"), plain.Count(len(p.surface.Triangles), "triangle"),
		fmt.Sprintf("angles from %.1f° to %.1f°, %s", q.MinAngle, q.MaxAngle, obtuse))
}

func (p *meshMap) layers(v view) {
	if v.weight == 1 {
		p.drawTriangles(v)
	} else {
		v.ground(groundColour)
		p.drawSupports(v, p.supports)
	}
	v.outline()
	v.Path(v.lines(p.inner), canvas.Class("inner-lines"), canvas.NoFill, canvas.Stroke(canvas.Ink, 1.1*v.weight))
	p.drawObtuse(v)
	if v.weight == 1 && p.needsDetail(v) {
		window := p.window()
		across, up := v.panel.Across, v.panel.Up
		from := v.panel.At(max(window.lo.X, across.Lo), min(window.hi.Y, up.Hi))
		to := v.panel.At(min(window.hi.X, across.Hi), max(window.lo.Y, up.Lo))
		box := canvas.Box{X: from[0] - 1, Y: from[1] - 1, W: to[0] - from[0] + 2, H: to[1] - from[1] + 2}
		v.Rect(box, canvas.NoFill, canvas.Stroke(canvas.Paper, 3.5))
		v.Rect(box, canvas.NoFill, canvas.Stroke(canvas.Ink, 1.5))
	}
}

// pixels returns the area on the page of a unit square.
func (v view) pixels() float64 {
	return v.panel.W / (v.panel.Across.Hi - v.panel.Across.Lo) * v.panel.H / (v.panel.Up.Hi - v.panel.Up.Lo)
}

func (p *meshMap) needsDetail(v view) bool {
	count := float64(len(p.surface.Triangles))
	squashed := extentOf(p.surface).stretch() != 1 && count > 4*detailEdges
	return p.level != p.mesh || squashed || p.mesh.Quality().Area*v.pixels() < minClearPixels*count
}

func (p *meshMap) drawTriangles(v view) {
	var drawn *contour.Surface
	if p.level != nil {
		drawn = contour.Of(p.level)
		v.ground(groundColour)
	} else {
		least, points := 2*minDrawnPixels*math.Pow(2, float64(p.drafts-1))/v.pixels(), p.surface.Points
		drawn = p.surface.Select(func(t [3]int32) bool { return contour.Cross(points[t[0]], points[t[1]], points[t[2]]) >= least })
		v.ground(fineColour)
		v.Path(v.trace(drawn, drawn.Loops), canvas.Fill(groundColour), canvas.Stroke(edgeColour, 0.15))
	}
	p.drawSupports(v, p.supports)
	if len(drawn.Triangles) > 0 {
		drawEdges(v, drawn, min(max(math.Sqrt(drawn.Area()/float64(len(drawn.Triangles))*v.pixels())/16, 0.15), 0.7))
	}
}

func (p *meshMap) drawSupports(v view, supports [][][]int32) {
	v.Group(func() {
		for k, loops := range supports {
			v.Path(v.trace(p.surface, loops), canvas.Fill(p.tints[k]), `stroke="`+p.tints[k]+`"`)
		}
	}, canvas.Class("subdomains"), `fill-opacity=".27"`, fmt.Sprintf(`stroke-width="%.1f"`, v.weight))
}

// drawEdges draws each interior edge once.
func drawEdges(v view, s *contour.Surface, width float64) {
	edges := make([][2]int32, 0, 2*len(s.Triangles))
	for _, t := range s.Triangles {
		for i, from := range t {
			to := t[(i+1)%3]
			if a, b := s.Points[from], s.Points[to]; a.X < b.X || a.X == b.X && a.Y < b.Y {
				edges = append(edges, [2]int32{from, to})
			}
		}
	}
	fine := *v.draft
	fine.tolerance = fineTolerance
	v.draft = &fine
	v.Path(v.trace(s, contour.Trails(edges)), canvas.Class("edges"), canvas.NoFill,
		// Many viewers draw a hairline a whole pixel wide, so the finest are paler instead.
		canvas.Stroke(edgeColour, max(width, 0.35)), fmt.Sprintf(`stroke-opacity="%.2f"`, min(width/0.35, 1)))
}

// drawObtuse fills the obtuse triangles and rings those too small to notice. Of
// very many it marks one in each small square of the page.
func (p *meshMap) drawObtuse(v view) {
	var filled, dots []orb.LineString
	marked := map[[2]int]bool{}
	for _, t := range p.obtuse {
		at := v.panel.At(p.surface.Points[t[0]].X, p.surface.Points[t[0]].Y)
		if at[0] < v.panel.X-50 || at[0] > v.panel.Right()+50 || at[1] < v.panel.Y-50 || at[1] > v.panel.Bottom()+50 {
			continue
		}
		if len(p.obtuse) > maxObtuseMarks && v.weight <= 1 {
			if cell := [2]int{int(at[0] / 5), int(at[1] / 5)}; !marked[cell] {
				marked[cell] = true
				dots = append(dots, orb.LineString{at, {at[0] + 0.1, at[1]}})
			}
		} else if len(filled) < maxObtuseMarks {
			filled = append(filled, v.pen(p.surface.Locate([]int32{t[0], t[1], t[2], t[0]})))
		}
	}
	v.Group(func() {
		v.Path(filled, canvas.Fill(obtuseColour), `fill-opacity=".7"`, canvas.Stroke(obtuseColour, 0.8))
		v.Path(dots, canvas.Stroke(obtuseColour, 2.5), canvas.Round)
		for _, triangle := range filled {
			if box := triangle.Bound(); len(filled) <= maxDots && box.Right()-box.Left()+box.Top()-box.Bottom() < 16 {
				v.Dot(box.Center(), 7, canvas.NoFill, canvas.Stroke(obtuseColour, 1.2))
			}
		}
	}, canvas.Class("obtuse"))
}

func (p *meshMap) keys(c *canvas.Canvas) []canvas.Key {
	var keys []canvas.Key
	if p.level == nil {
		keys = append(keys, c.AreaKey("triangles too small to draw", canvas.Fill(fineColour)))
	} else if p.level != p.mesh {
		parts := len(p.surface.Triangles) / len(p.level.Triangles())
		keys = append(keys, c.LineKey("coarser level: each triangle holds "+plain.Integer(parts), canvas.Stroke(edgeColour, 0.7)))
	}
	switch count := plain.Count(p.subdomains, "subdomain"); {
	case p.cover != nil:
		keys = append(keys, canvas.Key{Label: count + ", darker where they overlap", Swatch: func(b canvas.Box) {
			for k := range 2 {
				part := canvas.Box{X: b.X + float64(k)*b.W/3, Y: b.Y, W: b.W * 2 / 3, H: b.H}
				c.Rect(part, canvas.Fill(p.tints[k]), `fill-opacity=".27"`, canvas.Stroke(p.tints[k], 1))
			}
		}})
	case p.subdomains > 1:
		keys = append(keys, canvas.Key{Label: count + ", too many to draw"})
	}
	if len(p.inner) > 0 {
		keys = append(keys, c.LineKey("inner line", canvas.Stroke(canvas.Ink, 1.1)))
	}
	if len(p.obtuse) > 0 {
		keys = append(keys, c.AreaKey("obtuse triangle", canvas.Fill(obtuseColour), `fill-opacity=".7"`))
	}
	return keys
}
