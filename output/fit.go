package output

import (
	"context"
	"io"

	"github.com/obstacle/obstacle/output/internal/contour"
)

const (
	// maxPictureBytes lets four maps, the charts and the frames share a 5 MB report.
	maxPictureBytes = 650_000
	// fineTolerance is how far a drawn line may stray, in pixels, when size allows.
	fineTolerance = 0.12
	// maxSegments is the most pieces of level lines that are worth tracing, and
	// segmentBytes what one is taken to cost when they are not traced.
	maxSegments, segmentBytes = 200_000, 14
	// A thinned surface has at most about one point for each pixel of a map.
	maxThinPoints, minThinPoints = 250_000, 16
)

// A draft is one attempt at a picture, at some level of detail.
type draft struct {
	ctx       context.Context
	surface   *contour.Surface
	tolerance float64
	segments  int
}

// cut returns a field ready to trace, or nil if the draft is to be given up.
// Values belong to the surface that fit was given.
func (d *draft) cut(values, levels []float64) *contour.Field {
	if d.abandoned() {
		return nil
	}
	field := d.surface.Cut(d.surface.Sample(values), levels)
	if d.segments += field.Segments; d.abandoned() {
		return nil
	}
	return field
}

func (d *draft) abandoned() bool { return d.segments > maxSegments || d.ctx.Err() != nil }

// fit draws ever coarser drafts until one takes at most limit bytes.
func fit(ctx context.Context, surface *contour.Surface, limit int, draw func(*draft) []byte) ([]byte, error) {
	points, stretch := len(surface.Points), extentOf(surface).stretch()
	d := &draft{ctx: ctx, surface: surface.Thin(points, stretch), tolerance: fineTolerance}
	for {
		picture := draw(d)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		size := len(picture)
		if d.abandoned() {
			size = max(d.segments*segmentBytes, 2*limit)
		} else if size <= limit || points <= minThinPoints {
			return picture, nil
		}
		// The size of a noisy picture is in proportion to its points.
		points = max(min(int(0.75*float64(points)*float64(limit)/float64(size)), maxThinPoints), minThinPoints)
		d = &draft{ctx: ctx, surface: surface.Thin(points, stretch), tolerance: min(1.7*d.tolerance, 1)}
	}
}

func writeFitted(ctx context.Context, w io.Writer, surface *contour.Surface, draw func(*draft) []byte) error {
	picture, err := fit(ctx, surface, maxPictureBytes, draw)
	if err != nil {
		return err
	}
	return writeAll(ctx, w, picture)
}
