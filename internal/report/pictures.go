package report

import (
	"bytes"
	"context"
	"html/template"
	"io"
	"slices"

	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/output"
)

// pictures holds inline SVG, which package output has made safe. Any may be empty.
type pictures struct {
	Solution, Force, Iterates, Convergence, Mesh, History, Vary template.HTML
	Sweeps, Steps                                               []frame
}

type frame struct {
	Label string
	SVG   template.HTML
	Still bool // it stands for the animation in print and without JavaScript
}

// inline drops the XML declaration, which HTML does not allow.
func inline(svg []byte) template.HTML {
	return template.HTML(svg[max(bytes.Index(svg, []byte("<svg")), 0):])
}

func drawPictures(ctx context.Context, r *Run) (pictures, error) {
	var p pictures
	var jobs []func() error
	add := func(wanted bool, into *template.HTML, write func(io.Writer) error) {
		if wanted {
			jobs = append(jobs, func() error {
				var svg bytes.Buffer
				err := write(&svg)
				*into = inline(svg.Bytes())
				return err
			})
		}
	}
	s := r.Solution
	touches := slices.ContainsFunc(s.Contact, func(side int8) bool { return side != 0 })
	add(true, &p.Solution, func(w io.Writer) error { return output.WriteSVG(ctx, w, s, nil) })
	add(touches && s.Force != nil, &p.Force, func(w io.Writer) error { return output.WriteForceSVG(ctx, w, s, nil) })
	add(true, &p.Mesh, func(w io.Writer) error { return output.WriteMeshSVG(ctx, w, s.Mesh, r.Subdomains, nil) })
	add(r.Iterates != nil, &p.Iterates, func(w io.Writer) error { return output.WriteIteratesSVG(ctx, w, r.Iterates, s, nil) })
	add(len(r.Convergence.Widths) > 0, &p.Convergence, func(w io.Writer) error { return output.WriteConvergenceSVG(ctx, w, r.Convergence, nil) })
	add(len(r.History) > 1, &p.History, func(w io.Writer) error { return output.WriteTableSVG(ctx, w, r.History, nil) })
	add(len(r.Vary) > 1, &p.Vary, func(w io.Writer) error { return output.WriteTableSVG(ctx, w, r.Vary, nil) })
	if err := parallel.Try(ctx, 0, len(jobs), 1, func(_, k, _ int) error { return jobs[k]() }); err != nil {
		return p, err
	}
	// The page has room for one animation, and time steps say more than sweeps.
	var err error
	if r.Steps != nil {
		p.Steps, err = animation(r.Steps.Frames(ctx, s))
	}
	if r.Iterates != nil && p.Steps == nil && err == nil {
		p.Sweeps, err = animation(r.Iterates.Frames(ctx, s))
	}
	return p, err
}

const stills = 4

func animation(drawn []output.Frame, err error) ([]frame, error) {
	if len(drawn) < 2 {
		return nil, err
	}
	frames := make([]frame, len(drawn))
	for k, f := range drawn {
		frames[k] = frame{Label: f.Label, SVG: inline(f.SVG)}
	}
	for k := range stills {
		frames[k*(len(frames)-1)/(stills-1)].Still = true
	}
	return frames, nil
}
