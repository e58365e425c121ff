package output

import (
	"io"
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/schwarz"
)

func sweepsOf(records []iterate) (sweeps []int) {
	for _, it := range records {
		sweeps = append(sweeps, it.sweep)
	}
	return sweeps
}

func TestIteratesOfBothMethodsCloseInAlongTheSection(t *testing.T) {
	for _, method := range []schwarz.Method{schwarz.Multilevel, schwarz.MSA} {
		var record Iterates
		s := solve(t, grid(t, -2, -2, 2, 2, 24, 24), overBallProblem(), schwarz.Settings{Method: method}, &record)
		drawn(t, func(w io.Writer) error { return WriteIteratesSVG(t.Context(), w, &record, s, nil) }).
			mustSay(t, "start", "super", "sub", "gap", "on the lower obstacle", "Along the dashed line, y = 0 ")
		story, err := record.story(s)
		if err != nil || len(story.records) < 3 {
			t.Fatalf("%v: %v, %v", method, sweepsOf(record.records), err)
		}
		for k, after := range story.records[1:] {
			before := story.records[k]
			for _, at := range story.section.pieces[0] {
				if !slices.IsSorted([]float64{at.of(before.sub), at.of(after.sub), at.of(after.super), at.of(before.super)}) {
					t.Fatalf("%v: sweep %d is not within sweep %d at x = %g", method, after.sweep, before.sweep, at.position)
				}
			}
		}
	}
}

func TestALongRunIsRecordedInBoundedMemory(t *testing.T) {
	s := ballOnGrid(t, 4)
	for _, sweeps := range []int{5, 5000, 200_000} {
		record := closing(s, sweeps, math.Pow(1e-6, 1/float64(sweeps)))
		kept := sweepsOf(record.records)
		if len(kept) > maxRecords || len(kept) < min(sweeps+1, maxRecords/2) || kept[0] != 0 || kept[len(kept)-1] != sweeps {
			t.Errorf("of %d sweeps it keeps %v", sweeps, kept)
		}
		story, err := record.story(s)
		if err != nil {
			t.Fatal(err)
		}
		shown := story.telling()
		if len(shown) != shownSweeps || len(slices.Compact(sweepsOf(shown))) != shownSweeps || shown[4].sweep != sweeps || sweeps > 5 && shown[1].width < 0.5 {
			t.Errorf("of %d sweeps it maps %v", sweeps, sweepsOf(shown))
		}
	}
	m := grid(t, 0, 0, 1, 1, 320, 320)
	if points := len(closing(&mesh.Solution{Mesh: m, U: sample(m, ball)}, 0, 1).records[0].sub); 2*8*points*maxRecords > 40e6 {
		t.Errorf("a record holds %d points", points)
	}
}

func TestANewSolveBeginsANewRecord(t *testing.T) {
	s := ballOnGrid(t, 4)
	record := closing(s, 9, 0.5)
	record.Add(0, s)
	record.Add(1, s)
	if got := sweepsOf(record.records); !slices.Equal(got, []int{0, 1}) {
		t.Errorf("after a restart it holds %v", got)
	}
	other := ballOnGrid(t, 6)
	drawn(t, func(w io.Writer) error { return WriteIteratesSVG(t.Context(), w, record, other, nil) }).mustSay(t, "result")
	other.Sub, other.Super = nil, nil
	record.Add(2, other)
	drawn(t, func(w io.Writer) error { return WriteIteratesSVG(t.Context(), w, record, other, nil) }).mustSay(t, "sweep 2", "no bracket")
}

func TestTheSectionFollowsContactOnTheBoundary(t *testing.T) {
	drawn(t, func(w io.Writer) error { return WriteIteratesSVG(t.Context(), w, nil, signorini(t), nil) }).mustSay(t, "y = 0 ", "obstacle")
}

func checkFrames(t *testing.T, frames []Frame, first, last string) {
	t.Helper()
	if len(frames) > maxFrames || len(frames) < maxFrames/2 || frames[0].Label != first || frames[len(frames)-1].Label != last {
		t.Fatalf("%d frames, from %s to %s", len(frames), frames[0].Label, frames[len(frames)-1].Label)
	}
	shared := regexp.MustCompile(`viewBox="[^"]*"|(?s)class="colour-bar".*?</g>`)
	for _, frame := range frames {
		readPicture(t, frame.SVG).mustSay(t, frame.Label)
		if !slices.Equal(shared.FindAllString(string(frame.SVG), -1), shared.FindAllString(string(frames[0].SVG), -1)) {
			t.Errorf("%s has another size or scale than %s", frame.Label, first)
		}
	}
}

func TestFramesOfSweeps(t *testing.T) {
	s := ballOnGrid(t, 8)
	frames, err := closing(s, 5000, 0.997).Frames(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	checkFrames(t, frames, "start", "sweep 5,000")
}

func TestFramesOfSteps(t *testing.T) {
	m := grid(t, -1, -1, 1, 1, 8, 8)
	for _, count := range []int{24, 25, 47, 48, 49, 1000} {
		var steps Steps
		s := &mesh.Solution{Mesh: m, Lower: sample(m, constant(0))}
		for k := range count + 1 {
			s.Time = float64(k) / float64(count)
			s.U = sample(m, func(x, y float64) float64 { return max(0.5+x*x+y*y-s.Time, 0) })
			steps.Add(s)
		}
		frames, err := steps.Frames(t.Context(), s)
		if err != nil || len(steps.records) > maxRecords {
			t.Fatal(len(steps.records), err)
		}
		checkFrames(t, frames, "t = 0", "t = 1")
	}
}
