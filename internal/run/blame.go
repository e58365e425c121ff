package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/problemfile"
)

// The libraries know nothing of files and flags. They begin a fault with the
// name of the field that has it, from which this file finds where that was written.

// subject matches such a name, up to the words that follow one.
var subject = regexp.MustCompile(`^(?:the )?(.{1,80}?)(?: is | cross |, at | matches | has |: )`)

// placeOf returns where the subject of a library's message was written.
func placeOf(file *problemfile.File, message string) (problemfile.Place, bool) {
	match := subject.FindStringSubmatch(message)
	if match == nil {
		return problemfile.Place{}, false
	}
	e := file.Equation
	fields := map[string]value{
		"source": e.Source, "diffusion": e.Diffusion, "lower obstacle": e.Lower, "upper obstacle": e.Upper,
		"obstacles": cmp.Or(e.Upper, e.Lower),
	}
	if e.Velocity != nil {
		fields["velocity"] = e.Velocity[0]
	}
	if file.Time != nil {
		fields["initial value"] = file.Time.Initial
	}
	for _, region := range e.RegionDiffusion {
		fields["diffusion in region "+strconv.Quote(region.Name)] = region.Value
	}
	for k, probe := range file.Report.Probes {
		fields[fmt.Sprint("probe ", k+1)] = probe[0]
	}
	number := 0 // periodic sides are not among the library's entries
	for _, b := range file.Boundaries {
		if b.Periodic {
			fields["sides "+strconv.Quote(b.On[0].Text)+" and "+strconv.Quote(b.On[1].Text)+" cannot be periodic"] = value{Place: b.Place}
			continue
		}
		number++
		entry := fmt.Sprint("boundary ", number)
		fields[entry], fields["value of "+entry], fields["flux of "+entry] = value{Place: b.Place}, b.Value, b.Flux
		fields["lower obstacle of "+entry], fields["upper obstacle of "+entry] = b.Lower, b.Upper
	}
	v := fields[match[1]]
	return v.Place, v.Given()
}

// blame begins a library's fault with its place, or at least with the input file.
func (j *job) blame(err error) error {
	if err == nil || errors.Is(err, context.Canceled) || strings.Contains(err.Error(), j.Path+":") {
		return err
	}
	if at, ok := placeOf(j.file, err.Error()); ok {
		return at.Errorf("%w", err)
	}
	return fmt.Errorf("%s: %w", j.Path, err)
}

// relay adds a library's warnings, with their places.
func (j *job) relay(warnings []string) {
	for _, warning := range warnings {
		if at, ok := placeOf(j.file, warning); ok {
			warning = at.String() + ": " + warning
		}
		j.summary.warn(warning)
	}
}
