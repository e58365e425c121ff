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
	obtuseColour       = "#e0140a"
	edgeColour         = "#39414f"
)

// WriteMeshSVG draws the triangles of m, with the obtuse ones in red. Subdomains,
// which may be nil, are sets of nodes. Each tints the triangles that touch it, so
// overlaps are darker. A mesh too fine to see is shown by a coarser level, if it
// has one, and by a magnified detail.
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
	v.ground("#f7f8fa")
	p.drawSupports(v, p.supports)
	if p.level != nil && v.weight == 1 {
		level := contour.Of(p.level)
		perTriangle := p.mesh.Quality().Area / float64(len(level.Triangles))
		pixels := v.panel.W / (v.panel.Across.Hi - v.panel.Across.Lo) * v.panel.H / (v.panel.Up.Hi - v.panel.Up.Lo)
		drawEdges(v, level, min(max(math.Sqrt(perTriangle*pixels)/16, 0.15), 0.7))
	}
	v.outline()
	p.drawObtuse(v)
	if p.level != p.mesh && v.weight == 1 {
		window := p.window()
		from, to := v.panel.At(window.lo.X, window.hi.Y), v.panel.At(window.hi.X, window.lo.Y)
		box := canvas.Box{X: from[0] - 1, Y: from[1] - 1, W: to[0] - from[0] + 2, H: to[1] - from[1] + 2}
		v.Rect(box, canvas.NoFill, canvas.Stroke(canvas.Paper, 3.5))
		v.Rect(box, canvas.NoFill, canvas.Stroke(canvas.Ink, 1.5))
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
	v.Path(v.trace(s, contour.Trails(edges)), canvas.Class("edges"), canvas.NoFill, canvas.Stroke(edgeColour, width))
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
	if p.level != p.mesh && p.level != nil {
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
		keys = append(keys, c.AreaKey(count+", too fine to draw", canvas.NoFill, canvas.Stroke(canvas.Faint, 1)))
	}
	if len(p.obtuse) > 0 {
		keys = append(keys, c.AreaKey("obtuse triangle", canvas.Fill(obtuseColour), `fill-opacity=".7"`))
	}
	return keys
}

// The size of the magnified detail, on the page and in edges.
const detailWidth, detailHeight, detailEdges = 440, 165, 36

// window returns the part to magnify: at the largest angle if that is obtuse,
// else where most subdomains meet, else in the middle of the numbering.
func (p *meshMap) window() extent {
	triangles, points := p.surface.Triangles, p.surface.Points
	chosen := triangles[len(triangles)/2]
	if len(p.obtuse) > 0 {
		worst := p.mesh.Quality().Worst
		at := slices.IndexFunc(p.obtuse, func(t [3]int32) bool { return slices.Contains(p.surface.Locate(t[:]), worst) })
		chosen = p.obtuse[max(at, 0)]
	} else if p.cover != nil {
		for _, t := range triangles[len(triangles)/3:] {
			if len(p.cover.Of(t[0])) > len(p.cover.Of(chosen[0])) {
				chosen = t
			}
		}
	}
	at := points[chosen[0]]
	dx := detailEdges / 2 * math.Sqrt(contour.Cross(at, points[chosen[1]], points[chosen[2]]))
	dy := dx * detailHeight / detailWidth
	return extent{mesh.Point{X: at.X - dx, Y: at.Y - dy}, mesh.Point{X: at.X + dx, Y: at.Y + dy}}
}

// magnify draws a part of a mesh that was too fine to draw whole.
func (p *meshMap) magnify(main view, top float64) float64 {
	if p.level == p.mesh {
		return top
	}
	window := p.window()
	part := p.surface.Window(window.lo, window.hi)
	if len(part.Triangles) > maxDrawnTriangles/4 {
		return top
	}
	left := min(main.panel.X, 70)
	box := canvas.Box{X: left, Y: top + 30, W: detailWidth, H: detailHeight}
	centre := mesh.Point{X: window.lo.X/2 + window.hi.X/2, Y: window.lo.Y/2 + window.hi.Y/2}
	main.Text(left, top+23, fmt.Sprintf("The box, magnified: %s wide, at (%s, %s)", plain.Number(window.hi.X-window.lo.X, 2),
		plain.Number(centre.X, 4), plain.Number(centre.Y, 4)), canvas.Small, canvas.Quiet)
	v := view{main.Canvas, &draft{ctx: main.ctx, surface: part, tolerance: fineTolerance}, window.panel(box), 1.5}
	v.ClipBox(box, func() {
		v.ground("#f7f8fa")
		if p.cover != nil {
			supports, _ := p.cover.Supports(part)
			p.drawSupports(v, supports)
		}
		drawEdges(v, part, 0.6)
		v.outline()
		p.drawObtuse(v)
	})
	v.Rect(box, canvas.NoFill, canvas.Stroke(canvas.Ink, 1.5))
	return box.Bottom() + 6
}
