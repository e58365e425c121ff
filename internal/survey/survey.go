package survey

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// A Surface is a function of x and y that passes through measurements.
type Surface struct {
	// Warnings say what the reader left out or assumed.
	Warnings []string

	path   string
	lo, hi mesh.Point // the box around the data
	// value returns NaN on missing data, and false outside the data.
	value func(mesh.Point) (float64, bool)
}

// Read reads a grid or a list of points, whichever the file holds. An error
// names the file, the place in it and the cause, or wraps the context's error.
func Read(ctx context.Context, path string) (*Surface, error) {
	switch extension := text.Extension(path); extension {
	case ".tif", ".tiff", ".nc", ".img", ".bil", ".hgt", ".adf":
		return nil, fmt.Errorf("%s: %s files are not read: convert it to an ASCII grid (gdal_translate -of AAIGrid FILE out.asc)", path, extension)
	}
	content, err := text.Read(ctx, path)
	if err != nil {
		return nil, err
	}
	s, err := parse(ctx, content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.path = path
	for i, warning := range s.Warnings {
		s.Warnings[i] = path + ": " + warning
	}
	return s, nil
}

func parse(ctx context.Context, content string) (*Surface, error) {
	head := content[:min(len(content), 1<<14)]
	if strings.TrimSpace(content) == "" {
		return nil, errors.New("the file is empty")
	}
	if strings.HasPrefix(head, "DSAA") || strings.HasPrefix(head, "north:") {
		return nil, errors.New("this is a Surfer or GRASS grid: convert it to an ESRI ASCII grid (gdal_translate -of AAIGrid FILE out.asc)")
	}
	if at := gridStart.FindStringIndex(head); at != nil {
		return readGrid(ctx, content, at[0])
	}
	return readPoints(ctx, content)
}

// At returns the value at a point, or an error that names a point on missing
// data or outside the data. It is safe for concurrent calls.
func (s *Surface) At(x, y float64) (float64, error) {
	p := mesh.Point{X: x, Y: y}
	value, inside := s.value(p)
	if inside && !math.IsNaN(value) {
		return value, nil
	}
	return math.NaN(), &gapError{s, p, inside}
}

// A gapError is worded only if it is shown: a formula may pass over many.
type gapError struct {
	surface *Surface
	at      mesh.Point
	inside  bool
}

func (e *gapError) Error() string {
	s, p := e.surface, e.at
	switch {
	case e.inside:
		return fmt.Sprintf("%s: the point %v falls on missing data", s.path, p)
	case p.X >= s.lo.X && p.X <= s.hi.X && p.Y >= s.lo.Y && p.Y <= s.hi.Y:
		return fmt.Sprintf("%s: the point %v is outside the data: it is not within the convex hull of the measurements", s.path, p)
	}
	return fmt.Sprintf("%s: the point %v is outside the data, which reach from %v to %v", s.path, p, s.lo, s.hi)
}
