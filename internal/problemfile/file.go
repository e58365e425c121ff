// Package problemfile reads the TOML problem file. It checks keys and shapes and
// remembers where each value was written; it evaluates nothing, so a flag can
// replace any value before the problem is interpreted.
package problemfile

// Format is the version of the problem file, and of the summary.
const Format = 1

// File is a problem as written. Its paths are ready to open.
type File struct {
	Text       string // the whole file
	Title      string
	Define     []Definition
	Domain     Domain
	Mesh       Mesh
	Equation   Equation
	Boundaries []Boundary
	Time       *Time // nil for a steady problem
	Solver     Solver
	Report     Report
	Warnings   []string
}

// A Value is a number, a formula or a word. The zero Value was not given.
type Value struct {
	Text string
	Place
}

// Flag returns the value of a command-line flag such as "--size".
func Flag(name, text string) Value { return Value{text, Place{Key: name}} }

// Given reports whether the user wrote the value.
func (v Value) Given() bool { return v.Key != "" }

// On reports whether a switch is given and true.
func (v Value) On() bool { return v.Text == "true" }

// Named is a value under a name that the user chose.
type Named struct {
	Name string
	Value
}

// A Definition is an entry of [define]. If Measured, its Text is the path of a data file.
type Definition struct {
	Named
	Measured bool
}

// Domain is the [domain] table. It has a File or an Outline.
type Domain struct {
	File, Feature, Simplify Value
	Outline                 *Shape
	Holes, Regions          []Shape
}

// IsPlainRectangle reports whether a grid can cover the domain.
func (d Domain) IsPlainRectangle() bool {
	return d.Outline != nil && d.Outline.Rectangle != nil && d.Holes == nil && d.Regions == nil
}

// A Shape is a closed curve. One of Rectangle, Circle and Polygon is set.
type Shape struct {
	Place
	Rectangle []Value // x0, y0, x1, y1
	Circle    []Value // x, y, radius
	Polygon   [][2]Value
	Bulges    []Value  // nil, or one for each edge of Polygon
	Names     []string // nil, or one for each edge of Polygon
	Name      string
}

// Mesh is the [mesh] table.
type Mesh struct {
	Size, Refine, Adapt Value
	Cells               []Value // nil, or nx and ny
	Strict, Keep        Value   // switches
}

// Equation is the [equation] table.
type Equation struct {
	Diffusion, Source, Lower, Upper, Exact Value
	RegionDiffusion                        []Named // Diffusion holds elsewhere
	Velocity                               []Value // nil, or two components
}

// Boundary is one [[boundary]] entry.
type Boundary struct {
	Place
	On                               []Value
	Where, Value, Flux, Lower, Upper Value
	Periodic                         bool // On has the two sides, and nothing else is given
}

// Time is the [time] table.
type Time struct {
	Place
	Initial, End, Step, Every Value
}

// Solver is the [solver] table.
type Solver struct{ Method, Tol, Subdomains, Overlap, MaxSweeps Value }

// Report is the [report] table.
type Report struct {
	Probes    [][2]Value
	Integrals []Named
}
