package output

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// A Frame is one picture of an animation. The frames of one animation share
// their size, axes and colour scale.
type Frame struct {
	// Label names the sweep or the time.
	Label string
	SVG   []byte
}

// An animation has at most maxFrames frames, of maxAnimationBytes together.
const maxFrames, maxAnimationBytes = 25, 1_500_000

// Frames draws up to 25 recorded sweeps, each as maps of super, sub and their gap
// and as a cross-section. The final solution gives the obstacles.
func (r *Iterates) Frames(ctx context.Context, final *mesh.Solution) ([]Frame, error) {
	story, err := r.story(final)
	if err != nil {
		return nil, err
	}
	shown := spread(story.records, maxFrames)
	return animate(ctx, story.surface, len(shown), func(k int) (string, func(*draft) []byte) {
		return shown[k].label(), func(d *draft) []byte { return story.draw(d, "", shown[k:k+1], true) }
	})
}

// Frames draws up to 25 recorded steps as [WriteSVG] does, ending with final.
func (r *Steps) Frames(ctx context.Context, final *mesh.Solution) ([]Frame, error) {
	if err := checkSolution(final); err != nil {
		return nil, err
	}
	if r == nil || r.mesh != final.Mesh {
		r = &Steps{sampler: newSampler(final.Mesh)}
	}
	steps := slices.DeleteFunc(slices.Clone(r.records), func(s step) bool { return s.time >= final.Time })
	if len(steps) >= maxFrames {
		steps = everyOther(steps)
	}
	steps = append(steps, r.step(final))
	var all span
	for _, s := range steps {
		all = all.with(s.shown.lo).with(s.shown.hi)
	}
	scale, legend, inner := solutionScale(all), allMarks(steps), innerLines(final.Mesh)
	return animate(ctx, r.surface, len(steps), func(k int) (string, func(*draft) []byte) {
		figure := solutionFigure(r.surface, inner, steps[k].u, steps[k].marks, scale)
		label := "t = " + plain.Number(steps[k].time, 6)
		figure.subtitle = joinNotes(label, rangeNote("u", steps[k].shown, 0))
		figure.keys = func(c *canvas.Canvas) []canvas.Key { return solutionKeys(c, legend, inner) }
		return label, figure.draw
	})
}

// allMarks returns marks that need every key that some step needs.
func allMarks(steps []step) []mark {
	all := []mark{{side: onLower}, {side: onUpper}}
	for _, s := range steps {
		for _, m := range s.marks {
			a := &all[(m.side+1)/2]
			if m.share != nil {
				a.share = m.share
			}
			a.bounded = a.bounded || m.bounded
			a.walls, a.ends = append(a.walls, m.walls...), append(a.ends, m.ends...)
		}
	}
	return all
}

func animate(ctx context.Context, surface *contour.Surface, count int, frame func(k int) (string, func(*draft) []byte)) ([]Frame, error) {
	frames := make([]Frame, count)
	err := parallel.Try(ctx, 0, count, 1, func(_, k, _ int) error {
		label, draw := frame(k)
		picture, err := fit(ctx, surface, min(maxAnimationBytes/count, maxPictureBytes), draw)
		frames[k] = Frame{label, picture}
		return err
	})
	if err != nil {
		return nil, err
	}
	return frames, nil
}

// spread returns at most count records, evenly spaced, with the first and last.
func spread(records []iterate, count int) []iterate {
	if len(records) <= count {
		return records
	}
	chosen := make([]iterate, count)
	for k := range chosen {
		chosen[k] = records[k*(len(records)-1)/(count-1)]
	}
	return chosen
}
