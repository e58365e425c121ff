package run

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"time"

	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// A Summary is what a command found, in the shape of summary.json. A number
// that does not apply, or is not finite, is nil.
type Summary struct {
	Format int    `json:"format"`
	Title  string `json:"title,omitempty"`
	*Verdict
	Nodes     int  `json:"nodes,omitempty"`
	Triangles int  `json:"triangles,omitempty"`
	Unknowns  *int `json:"unknowns,omitempty"`
	Measures
	Mesh          *Quality   `json:"mesh,omitempty"`
	Time          *float64   `json:"time,omitempty"`
	Steps         int        `json:"steps,omitempty"`
	Vary          *Variation `json:"vary,omitempty"`
	Demonstration string     `json:"demonstration,omitempty"`
	Seconds       Seconds    `json:"seconds"`
	Warnings      []string   `json:"warnings"`

	integrals []string // the names, in the order written
	out       string   // where the files went
	files     []string
}

// A Verdict says how a solve ended.
type Verdict struct {
	Status      ncp.Status `json:"status"`
	Reason      string     `json:"reason,omitempty"`
	Certified   bool       `json:"certified"`
	Width       *float64   `json:"width,omitempty"`
	History     []*float64 `json:"history,omitzero"`
	Method      string     `json:"method,omitempty"`
	Sweeps      int        `json:"sweeps"`
	Subdomains  int        `json:"subdomains,omitempty"`
	Contraction float64    `json:"contraction,omitempty"`
}

// Measures are the numbers taken from a solution.
type Measures struct {
	Min           *float64           `json:"min,omitempty"`
	Max           *float64           `json:"max,omitempty"`
	Integral      *float64           `json:"integral,omitempty"`
	Energy        *float64           `json:"energy,omitempty"`
	ErrorMax      *float64           `json:"error_max,omitempty"`
	ErrorEstimate *float64           `json:"mesh_error_estimate,omitempty"`
	Contact       *Contact           `json:"contact,omitempty"`
	Probes        []Probe            `json:"probes,omitempty"`
	Integrals     map[string]float64 `json:"integrals,omitempty"`
}

// Contact sums up the contact set.
type Contact struct {
	Nodes     int      `json:"nodes"`
	Area      *float64 `json:"area,omitempty"`
	Force     *float64 `json:"force,omitempty"`
	Undecided int      `json:"undecided"`
}

// A Probe is the solution at a point.
type Probe struct {
	X     float64  `json:"x"`
	Y     float64  `json:"y"`
	U     *float64 `json:"u,omitempty"`
	Sub   *float64 `json:"sub,omitempty"`
	Super *float64 `json:"super,omitempty"`
}

// Quality describes the mesh.
type Quality struct {
	Area     *float64 `json:"area,omitempty"`
	MinAngle *float64 `json:"min_angle,omitempty"`
	MaxAngle *float64 `json:"max_angle,omitempty"`
	Obtuse   int      `json:"obtuse"`
	MMatrix  bool     `json:"m_matrix"`

	worst mesh.Point
}

// A Variation is the table of --vary.
type Variation struct {
	Name string   `json:"name"`
	Runs []Varied `json:"runs"`
}

// Varied is one row of a Variation.
type Varied struct {
	Value     float64    `json:"value"`
	Status    ncp.Status `json:"status"`
	Certified bool       `json:"certified"`
	Width     *float64   `json:"width,omitempty"`
	Sweeps    int        `json:"sweeps"`
	Measures
}

// Seconds is the wall time of each stage that ran.
type Seconds struct {
	Mesh     *float64 `json:"mesh,omitempty"`
	Assemble *float64 `json:"assemble,omitempty"`
	Solve    *float64 `json:"solve,omitempty"`
	Write    *float64 `json:"write,omitempty"`
}

func addTime(stage **float64, spent time.Duration) {
	if *stage == nil {
		*stage = new(float64)
	}
	**stage = math.Round((**stage+spent.Seconds())*1e6) / 1e6
}

// finite returns x as a number of the summary: JSON has no NaN or infinity.
func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	if x == 0 {
		x = 0 // not -0
	}
	return &x
}

func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func newSummary(title string) *Summary {
	return &Summary{Format: problemfile.Format, Title: title, Warnings: []string{}}
}

// maxWarnings bounds the list when each of many solves has a warning of its own.
const maxWarnings = 40

func (s *Summary) warn(warnings ...string) {
	for _, warning := range warnings {
		if len(s.Warnings) == maxWarnings {
			warning = "further warnings are left out"
		}
		if len(s.Warnings) <= maxWarnings && !slices.Contains(s.Warnings, warning) {
			s.Warnings = append(s.Warnings, warning)
		}
	}
}

// WriteJSON writes summary.json.
func (s *Summary) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(s)
}
