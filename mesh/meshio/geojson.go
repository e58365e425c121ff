package meshio

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

func (r *reader) geoJSON(content string) error {
	strict, err := r.strictJSON(content)
	if err != nil {
		return err
	}
	p := &jsonParser{reader: r, decoder: json.NewDecoder(bytes.NewReader(strict)), content: strict, frame: degreesAsRule}
	p.decoder.UseNumber()
	var features []*feature
	for p.decoder.More() { // there may be one text on each line
		more, err := p.features()
		if err != nil {
			return err
		}
		features = append(features, more...)
	}
	if _, err := p.decoder.Token(); !errors.Is(err, io.EOF) {
		return p.errorf("there is a closing bracket too many")
	}
	if err := r.setFeatures(features); err != nil {
		return err
	}
	r.warnOfDegrees(p.frame)
	return nil
}

// features reads one JSON text.
func (p *jsonParser) features() ([]*feature, error) {
	first, err := p.token()
	if err != nil {
		return nil, err
	}
	if first == json.Delim('{') {
		return p.object()
	}
	if first != json.Delim('[') {
		return nil, p.errorf("expected a GeoJSON object or an array of rings")
	}
	if bytes.HasPrefix(bytes.TrimSpace(p.content[p.decoder.InputOffset():]), []byte("{")) {
		return p.objects(first)
	}
	tree, err := p.coordinates(first)
	if err != nil {
		return nil, err
	}
	if p.frame == degreesAsRule {
		p.frame = unstated
	}
	f := &feature{}
	return []*feature{f}, tree.addBare(f)
}

// objects reads an object, null, or an array of these.
func (p *jsonParser) objects(first json.Token) (features []*feature, err error) {
	switch first {
	case nil:
		return nil, nil
	case json.Delim('{'):
		return p.object()
	case json.Delim('['):
		err = p.each(first, func(_ string, first json.Token) error {
			more, err := p.objects(first)
			features = append(features, more...)
			return err
		})
		return features, err
	}
	return nil, p.errorf("expected a GeoJSON object, but found %q", text.Clip(scalar(first)))
}

// object reads the members of a collection, feature or geometry, in any order.
func (p *jsonParser) object() (members []*feature, err error) {
	if err := p.spend(1); err != nil {
		return nil, err
	}
	f, kind, line := &feature{}, "", p.line()
	var tree *coordinates
	var parts []*feature
	collection, known := false, false
	err = p.each(json.Delim('{'), func(key string, first json.Token) (err error) {
		switch key = strings.ToLower(strings.TrimSpace(key)); key {
		case "type":
			kind = scalar(first)
		case "features":
			collection = true
			members, err = p.objects(first)
			return err
		case "geometry", "geometries":
			known = true
			parts, err = p.objects(first)
			return err
		case "coordinates":
			if known = true; first != nil { // null stands for an empty geometry
				tree, err = p.coordinates(first)
			}
			return err
		case "properties":
			return p.each(first, func(key string, first json.Token) error { return p.property(f, key, first) })
		case "id", "name":
			return p.property(f, key, first)
		case "crs":
			p.frame = unstated
			return p.crs(key, first)
		}
		return p.skip(key, first)
	})
	switch {
	case err != nil || collection:
		return members, err
	case tree != nil:
		return []*feature{f}, tree.add(f, kind)
	case known || strings.EqualFold(kind, "Feature"):
		for _, part := range parts {
			f.absorb(part)
		}
		return []*feature{f}, nil
	case kind == "Topology":
		return nil, errors.New("this is TopoJSON: convert it to GeoJSON")
	}
	return nil, fmt.Errorf("line %d: the object is not GeoJSON: it has no features, geometry or coordinates", line)
}

func (p *jsonParser) property(f *feature, key string, first json.Token) error {
	if value := scalar(first); value != "" {
		f.properties = append(f.properties, property{key, value})
	}
	return p.skip(key, first)
}

// crs reads the member by which the 2008 specification names a reference system.
func (p *jsonParser) crs(key string, first json.Token) error {
	if value := scalar(first); value != "" && key != "type" {
		p.frame = frameOf(value)
	} else if key == "crs" && first == nil {
		p.frame = degreesAsRule
	}
	return p.each(first, p.crs)
}

// coordinates is a position, a list of positions, or a list of such lists to any depth.
type coordinates struct {
	depth  int // 1, 2 or more in that order; 0 for an empty list
	line   int
	point  mesh.Point
	points []mesh.Point
	parts  []*coordinates
}

func (p *jsonParser) coordinates(first json.Token) (*coordinates, error) {
	c, numbers := &coordinates{line: p.line()}, 0
	if first != json.Delim('[') {
		return nil, p.errorf("coordinates must be an array")
	}
	err := p.each(first, func(_ string, first json.Token) (err error) {
		depth := 1
		if first == json.Delim('[') {
			depth, err = p.addPart(c, first)
		} else if numbers++; numbers <= 2 { // heights and measures follow
			c.point.X = c.point.Y
			if c.point.Y, err = text.Number(scalar(first)); err != nil {
				err = p.errorf("%w", err)
			}
		} else {
			err = p.skip("", first)
		}
		if err == nil && depth != 0 && c.depth != 0 && depth != c.depth {
			return p.errorf("the coordinates are nested to different depths")
		}
		c.depth = max(c.depth, depth)
		return err
	})
	if err == nil && (numbers == 1 || numbers > 4) {
		err = p.errorf("a position has %d numbers, and needs x, y and at most two more", numbers)
	} else if err == nil && checkPoint(c.point) != nil {
		err = p.errorf("%w", checkPoint(c.point))
	}
	return c, err
}

// addPart reads an element of c that is an array, and returns the depth that it gives c.
func (p *jsonParser) addPart(c *coordinates, first json.Token) (depth int, err error) {
	part, err := p.coordinates(first)
	switch {
	case err != nil:
		return 0, err
	case part.depth == 0:
		if c.depth == 2 {
			return 0, p.errorf("a position is empty")
		}
		return 0, nil
	case part.depth == 1:
		c.points = append(c.points, part.point)
	default:
		c.parts = append(c.parts, part)
	}
	return part.depth + 1, p.spend(1)
}

var geometryDepths = map[string]int{
	"point": 1, "multipoint": 2, "linestring": 2, "linearring": 2, "multilinestring": 3, "polygon": 3, "multipolygon": 4,
}

// add adds c to f as a geometry of the given type.
func (c *coordinates) add(f *feature, kind string) error {
	lower := strings.ToLower(kind)
	switch depth, ok := geometryDepths[lower]; {
	case !ok:
		return fmt.Errorf("line %d: %q is not a type of GeoJSON geometry", c.line, text.Clip(kind))
	case c.depth == 0:
	case c.depth != depth:
		return fmt.Errorf("line %d: the coordinates of a %s must be nested %d deep, not %d", c.line, kind, depth, c.depth)
	case strings.HasSuffix(lower, "point"):
		f.points++
	case depth == 2:
		f.curves = append(f.curves, straightCurve(c.points, c.line))
	case lower == "multilinestring":
		f.curves = append(f.curves, c.curves()...)
	case lower == "polygon":
		return f.addPolygon(c.curves())
	default:
		for _, part := range c.parts {
			if err := f.addPolygon(part.curves()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *coordinates) curves() (curves []curve) {
	for _, part := range c.parts {
		curves = append(curves, straightCurve(part.points, part.line))
	}
	return curves
}

// addBare adds an array that has no type: a ring, rings to be nested, or polygons.
func (c *coordinates) addBare(f *feature) error {
	switch c.depth {
	case 2:
		return f.addPolygon([]curve{straightCurve(c.points, c.line)})
	case 3:
		for _, ring := range c.curves() {
			if ring.last() != ring.points[0] {
				ring.extend(0, ring.points[0])
			}
			f.curves = append(f.curves, ring)
		}
		return nil
	case 4:
		return c.add(f, "MultiPolygon")
	}
	return fmt.Errorf("line %d: expected an array of [x, y] points, of rings or of polygons", c.line)
}
