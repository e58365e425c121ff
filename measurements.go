package obstacle

import (
	"context"
	"errors"
	"math"

	"github.com/obstacle/obstacle/internal/survey"
	"github.com/obstacle/obstacle/mesh"
)

// Measurements is a field that interpolates measured data. It is safe for concurrent use.
type Measurements struct{ surface *survey.Surface }

// ReadMeasurements reads an ESRI ASCII grid or rows of x, y and a value, whichever the file holds.
func ReadMeasurements(ctx context.Context, path string) (*Measurements, error) {
	surface, err := survey.Read(ctx, path)
	if err != nil {
		return nil, err
	}
	return &Measurements{surface}, nil
}

// At returns the value at a point. On missing data or outside the data, it
// returns NaN and an error that names the point.
func (m *Measurements) At(x, y float64) (float64, error) {
	if m == nil || m.surface == nil {
		return math.NaN(), errors.New("no measurements were read")
	}
	return m.surface.At(x, y)
}

// Sample implements [fem.Field].
func (m *Measurements) Sample(at []mesh.Point, _ float64, out []float64) (err error) {
	for k, p := range at {
		if out[k], err = m.At(p.X, p.Y); err != nil {
			return err
		}
	}
	return nil
}

// Steady returns true.
func (*Measurements) Steady() bool { return true }

// Warnings returns what the reader left out or assumed.
func (m *Measurements) Warnings() []string {
	if m == nil || m.surface == nil {
		return nil
	}
	return m.surface.Warnings
}
