package output

import (
	"context"
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// A Curve is a connected piece of the free boundary.
type Curve struct {
	// Side is -1 on the lower obstacle and 1 on the upper.
	Side int8
	// Points run with the contact set on their left. A closed curve repeats its
	// first point, and an open one ends on the boundary. Where the boundary alone
	// is in contact, a curve is the single point at which that contact stops.
	Points []mesh.Point
}

// FreeBoundary returns the curves along which s leaves its obstacles. They lie
// between nodes, where the quadratic growth of the gap puts them; without the
// obstacle in s, they halve the edges. If s.Contact is nil, a node is in contact
// where u is on an obstacle or past it. If the bracket leaves contact open at over
// a hundredth of the nodes, those within 1e-5 max|u| of the obstacle count as in contact.
func FreeBoundary(ctx context.Context, s *mesh.Solution) ([]Curve, error) {
	if err := checkSolution(s); err != nil {
		return nil, err
	}
	contacts, err := findContacts(ctx, s)
	if err != nil {
		return nil, err
	}
	surface := contour.Of(s.Mesh)
	var curves []Curve
	for _, c := range contacts {
		if c.share != nil {
			field := surface.Cut(c.share, half())
			lines := field.Lines()[0]
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			field.Ease()
			for _, line := range lines {
				curves = append(curves, Curve{c.side, slices.Compact(field.Locate(line, 0))})
			}
		}
		for _, end := range c.ends {
			curves = append(curves, Curve{c.side, []mesh.Point{end}})
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return curves, nil
}

func sideName(side int8) string {
	if side == onLower {
		return "lower"
	}
	return "upper"
}

// WriteGeoJSON writes [FreeBoundary] as a FeatureCollection (RFC 7946) in the
// mesh's own coordinates. Each curve is a LineString, or a Point if it has one
// point, with the properties obstacle ("lower" or "upper"), closed and length.
func WriteGeoJSON(ctx context.Context, w io.Writer, s *mesh.Solution) error {
	curves, err := FreeBoundary(ctx, s)
	if err != nil {
		return err
	}
	out := newStream(ctx, w)
	out.put(`{"type":"FeatureCollection","features":[` + "\n")
	encoder := json.NewEncoder(out)
	for k, curve := range curves {
		if k > 0 {
			out.put(",")
		}
		if err := curve.encode(encoder); err != nil {
			return err
		}
	}
	out.put("]}\n")
	return out.Flush()
}

type feature[Coordinates [2]float64 | [][2]float64] struct {
	Type       string                `json:"type"`
	Properties curveProperties       `json:"properties"`
	Geometry   geometry[Coordinates] `json:"geometry"`
}

type geometry[Coordinates [2]float64 | [][2]float64] struct {
	Type        string      `json:"type"`
	Coordinates Coordinates `json:"coordinates"`
}

type curveProperties struct {
	Obstacle string  `json:"obstacle"`
	Closed   bool    `json:"closed"`
	Length   float64 `json:"length"`
}

func (c Curve) encode(encoder *json.Encoder) error {
	properties := curveProperties{Obstacle: sideName(c.Side)}
	line := make([][2]float64, len(c.Points))
	for i, p := range c.Points {
		line[i] = [2]float64{p.X, p.Y}
		if i > 0 {
			properties.Length += math.Hypot(p.X-line[i-1][0], p.Y-line[i-1][1])
		}
	}
	if len(line) == 1 {
		return encoder.Encode(feature[[2]float64]{"Feature", properties, geometry[[2]float64]{"Point", line[0]}})
	}
	properties.Closed = line[0] == line[len(line)-1]
	return encoder.Encode(feature[[][2]float64]{"Feature", properties, geometry[[][2]float64]{"LineString", line}})
}
