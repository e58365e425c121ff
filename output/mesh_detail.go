package output

import (
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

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
	all := extentOf(p.surface)
	at = mesh.Point{X: inside(at.X, dx, all.lo.X, all.hi.X), Y: inside(at.Y, dy, all.lo.Y, all.hi.Y)}
	return extent{mesh.Point{X: at.X - dx, Y: at.Y - dy}, mesh.Point{X: at.X + dx, Y: at.Y + dy}}
}

// inside moves the middle of a window so that it reaches past lo and hi as little as it can.
func inside(middle, reach, lo, hi float64) float64 {
	if hi-lo <= 2*reach {
		return lo/2 + hi/2
	}
	return min(max(middle, lo+reach), hi-reach)
}

// magnify draws a part of a mesh that was too fine to draw whole.
func (p *meshMap) magnify(main view, top float64) float64 {
	if !p.needsDetail(main) {
		return top
	}
	window := p.window()
	part := p.surface.Window(window.lo, window.hi)
	if len(part.Triangles) > maxDrawnTriangles/4 {
		return top
	}
	left := min(main.panel.X, minPageWide-detailWidth-canvas.Margin)
	box := canvas.Box{X: left, Y: top + 30, W: detailWidth, H: detailHeight}
	width := window.hi.X - window.lo.X
	main.Text(left, top+23, fmt.Sprintf("The box, magnified: %s wide, around (%s, %s)", plain.Number(width, 2),
		coordinate(window.lo.X+width/2, width), coordinate(window.lo.Y/2+window.hi.Y/2, width)), canvas.Small, canvas.Quiet)
	v := view{main.Canvas, &draft{ctx: main.ctx, surface: part, tolerance: fineTolerance}, window.panel(box), 1.5}
	v.ClipBox(box, func() {
		v.ground(groundColour)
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
