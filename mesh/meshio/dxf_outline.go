package meshio

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// maxDrawn is the most lines and arcs in a drawing once its blocks are inserted.
const maxDrawn = 2_000_000

var errTooMuchDrawn = fmt.Errorf("the drawing has more than the limit of %d lines and arcs", maxDrawn)

// An affine map takes (1, 0) to origin + x, and (0, 1) to origin + y.
type affine struct{ origin, x, y mesh.Point }

var identity = affine{x: mesh.Point{X: 1}, y: mesh.Point{Y: 1}}

func (f affine) of(p mesh.Point) mesh.Point { return plus(plus(f.origin, p.X, f.x), p.Y, f.y) }

func (f affine) after(g affine) affine {
	linear := affine{x: f.x, y: f.y}
	return affine{f.of(g.origin), linear.of(g.x), linear.of(g.y)}
}

func (f affine) keepsCircles() bool {
	return math.Abs(dot(f.x, f.x)-dot(f.y, f.y))+math.Abs(dot(f.x, f.y)) <= 1e-9*dot(f.x, f.x)
}

// guideLine matches the line types that draughting keeps for what is not a visible edge.
var guideLine = regexp.MustCompile(`(?i)cent(er|re)|phantom|hidden|dashdot|mitte|verdeckt`)

// A sheet gathers the curves of a drawing that belong to the outline.
type sheet struct {
	*drawing
	picked    map[string]bool   // the layers asked for, and whether each was met; nil for all
	met       map[string]string // the layers that have curves, and how each is spelt
	isGuide   map[string]bool   // by line type
	curves    []curve
	guides    []curve         // in a line type that guideLine matches
	hidden    map[string]bool // layers left out for not being shown
	edges     int
	low, high float64
	fitted    bool
}

// A setting is what an insertion hands down to the shapes of its block.
type setting struct {
	affine
	layer, lineType string
	height          float64
	picked          bool
}

func (d *drawing) outline() error {
	s := &sheet{drawing: d, met: map[string]string{}, isGuide: map[string]bool{}, hidden: map[string]bool{}, low: math.Inf(1), high: math.Inf(-1)}
	if d.feature != "" {
		s.picked = map[string]bool{}
		for name := range strings.SplitSeq(d.feature, ",") {
			s.picked[strings.ToUpper(strings.TrimSpace(name))] = false
		}
	}
	if size, err := d.measure(&d.model, 0); err != nil {
		return err
	} else if size > maxDrawn {
		return errTooMuchDrawn
	}
	if err := s.draw(&d.model, setting{affine: identity, layer: "0"}); err != nil {
		return err
	}
	if err := s.checkContent(); err != nil {
		return err
	}
	polygons, err := d.outlineOf(s.curves)
	if err != nil {
		return s.withLayers(err)
	}
	s.warnOfChoices(polygons)
	d.setOutline(polygons)
	return nil
}

// measure returns the size of a block, so that a small file of blocks within blocks is refused before it is drawn.
func (d *drawing) measure(b *block, depth int) (float64, error) {
	if b == nil {
		return 0, nil
	}
	if b.size > 0 {
		return b.size, nil
	}
	size := 1.0
	for i := range b.shapes {
		s := &b.shapes[i]
		if size += float64(max(1, len(s.bulges))); s.insertion == nil {
			continue
		}
		if depth == maxNesting {
			return 0, fmt.Errorf("line %d: the block %q holds itself, or blocks are nested deeper than the limit of %d",
				s.line, text.Clip(s.insertion.block), maxNesting)
		}
		inner, err := d.measure(d.blocks[strings.ToUpper(s.insertion.block)], depth+1)
		if err != nil {
			return 0, err
		}
		size += max(inner, 1) * s.insertion.columns * s.insertion.rows
	}
	b.size = size
	return size, nil
}

func (s *sheet) draw(b *block, outer setting) error {
	for i := range b.shapes {
		e, own := &b.shapes[i], s.settingOf(&b.shapes[i], outer)
		key := strings.ToUpper(own.layer)
		hidden := !own.picked && (s.layers[key].hidden || key == "DEFPOINTS")
		wanted := own.picked || s.picked == nil && !hidden
		err := s.step(1 + len(e.points))
		switch {
		case err != nil:
		case hidden:
			s.hidden[own.layer] = true
		case wanted && e.err != nil:
			err = e.err
		case e.insertion != nil && e.err == nil:
			if err := s.insert(e, own, wanted); err != nil {
				return err
			}
		case wanted:
			err = s.add(e, own)
		}
		if err != nil {
			return s.faultOf(e, own, err)
		}
	}
	return nil
}

func (s *sheet) faultOf(e *shape, own setting, err error) error {
	return fmt.Errorf("line %d: the %s on layer %q cannot be read: %w", e.line, text.Clip(e.kind), text.Clip(own.layer), err)
}

// settingOf resolves a shape's layer and line type. Within a block, layer 0 means that of the insertion.
func (s *sheet) settingOf(e *shape, outer setting) setting {
	own := outer
	if e.name != "0" {
		own.layer = e.name
	}
	key := strings.ToUpper(own.layer)
	s.met[key] = cmp.Or(s.met[key], own.layer)
	own.layer = s.met[key]
	if _, asked := s.picked[key]; asked {
		s.picked[key], own.picked = true, true
	} else {
		own.picked = false
	}
	if e.lineType == "" || strings.EqualFold(e.lineType, "BYLAYER") {
		own.lineType = s.layers[key].lineType
	} else if !strings.EqualFold(e.lineType, "BYBLOCK") {
		own.lineType = e.lineType
	}
	return own
}

func (s *sheet) insert(e *shape, own setting, wanted bool) error {
	n := e.insertion
	b := s.blocks[strings.ToUpper(n.block)]
	if b == nil || b.external {
		if !wanted {
			return nil
		}
		return s.faultOf(e, own, fmt.Errorf("its block %q is not in this file", text.Clip(n.block)))
	}
	inner := own
	inner.height += e.low
	for row := range int(n.rows) {
		for column := range int(n.columns) {
			inner.affine = own.after(n.placement(b.base, float64(column), float64(row)))
			if err := s.draw(b, inner); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *sheet) add(e *shape, own setting) error {
	if len(e.bulges) == 0 {
		return nil
	}
	c, err := s.placed(e.curve, own.affine)
	if err != nil {
		return err
	}
	for i, p := range c.points {
		if err := checkPoint(p); err != nil {
			return err
		} else if i > 0 && math.Abs(c.bulges[i-1]) > maxCoordinate {
			return fmt.Errorf("the arc to %v has the bulge %v", p, c.bulges[i-1])
		}
	}
	if s.edges += len(c.bulges); s.edges > maxDrawn {
		return errTooMuchDrawn
	}
	guide, known := s.isGuide[own.lineType]
	if !known {
		guide = guideLine.MatchString(text.Clip(own.lineType))
		s.isGuide[own.lineType] = guide
	}
	if c.name = own.layer; guide {
		s.guides = append(s.guides, c)
		return nil
	}
	s.curves, s.fitted = append(s.curves, c), s.fitted || e.fitted
	s.low, s.high = min(s.low, own.height+e.low), max(s.high, own.height+e.high)
	return nil
}

// placed returns the image of c. An arc that is stretched becomes part of an ellipse.
func (s *sheet) placed(c curve, f affine) (curve, error) {
	if f == identity {
		return c, nil
	}
	image := curve{points: []mesh.Point{f.of(c.points[0])}, line: c.line}
	for i, bulge := range c.bulges {
		if bulge == 0 || f.keepsCircles() {
			image.extend(bulge*math.Copysign(1, cross(f.x, f.y))+0, f.of(c.points[i+1]))
			continue
		}
		var part curve
		err := s.fitArcs(&part, []float64{0, 0.5, 1}, func(t float64) mesh.Point {
			p, _ := arc{c.points[i], c.points[i+1], bulge}.at(t)
			return f.of(p)
		})
		if err != nil {
			return image, err
		}
		image.points, image.bulges, s.fitted = append(image.points, part.points[1:]...), append(image.bulges, part.bulges...), true
		if image.points[len(image.bulges)] = f.of(c.points[i+1]); len(image.bulges) > maxDrawn {
			return image, errTooMuchDrawn
		}
	}
	return image, nil
}

func (s *sheet) layerList() string { return listed(slices.Sorted(maps.Values(s.met))) }

// checkContent refuses a drawing with nothing to chain. Guide lines count if there is nothing else.
func (s *sheet) checkContent() error {
	if len(s.met) == 0 && len(s.passed) > 0 {
		return fmt.Errorf("the drawing has no lines, arcs or polylines in model space, only: %s", listed(slices.Sorted(maps.Keys(s.passed))))
	}
	for _, name := range slices.Sorted(maps.Keys(s.picked)) {
		if !s.picked[name] {
			return fmt.Errorf("there is no layer %q with curves on it: the layers are %s", text.Clip(name), s.layerList())
		}
	}
	if len(s.curves) == 0 {
		s.curves, s.guides = s.guides, nil
	}
	if len(s.curves) == 0 {
		return s.withLayers(errors.New("the drawing has no visible lines, arcs or polylines"))
	}
	return nil
}

func (s *sheet) withLayers(err error) error {
	if len(s.met) < 2 && len(s.hidden) == 0 {
		return err
	}
	return fmt.Errorf("%w; --feature picks among the layers %s", err, s.layerList())
}

func (s *sheet) warnOfChoices(polygons []mesh.Polygon) {
	if len(s.hidden) > 0 && s.picked == nil {
		s.warn("layers that are off or frozen, or hold the points of dimensions, were left out: %s", listed(slices.Sorted(maps.Keys(s.hidden))))
	}
	if len(s.guides) > 0 {
		s.warn("centre lines, hidden lines and the like were left out: %d, the first at line %d", len(s.guides), s.guides[0].line)
	}
	if s.fitted {
		s.warn("splines and ellipses were replaced by arcs, to within %g of their size", fitTolerance)
	}
	extent := emptyBox()
	for i := range s.curves {
		extent = extent.union(s.curves[i].box())
	}
	if s.high-s.low > flatness*extent.diagonal() {
		s.warn("the curves lie between z = %.6g and %.6g, and were read as seen from above", s.low, s.high)
	}
	if len(polygons) > 1 {
		s.warn("the drawing has %d separate pieces; if a frame or a title block is among them, leave out its layer with --feature", len(polygons))
	}
}
