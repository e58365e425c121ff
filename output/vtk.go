package output

import (
	"context"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
)

// WriteVTU writes a binary VTK unstructured grid with the fields that s has: u,
// sub, super, force, lower, upper and contact. Here U may be nil too.
//
// The file holds no NaN or infinity. A field with no finite value is left out.
// One that is finite only at some nodes comes with a field has_NAME, which is 1
// at those and 0 at the others. There sub and lower hold the least value of
// themselves and u, super and upper the greatest, and u and force hold 0.
func WriteVTU(ctx context.Context, w io.Writer, s *mesh.Solution) error {
	if err := checkFields(s); err != nil {
		return err
	}
	var nodal []array
	for _, f := range fieldsOf(s) {
		nodal = append(nodal, finiteArrays(f, s.U)...)
	}
	if s.Contact != nil {
		nodal = append(nodal, byteArray("Int8", "contact", len(s.Contact), func(i int) byte { return byte(s.Contact[i]) }))
	}
	return writeGrid(newStream(ctx, w), s.Mesh, s.Time, nodal, nil)
}

// WriteMeshVTU writes a binary VTK unstructured grid with the smallest and the
// largest angle of each triangle, in degrees, as min_angle and max_angle.
func WriteMeshVTU(ctx context.Context, w io.Writer, m *mesh.Mesh) error {
	if err := checkMesh(m); err != nil {
		return err
	}
	points, triangles := m.Points(), m.Triangles()
	angles := func(name string, pick func(a, b float64) float64) array {
		return realArray(name, len(triangles), func(k int) float64 {
			cot := cotangents(points, triangles[k])
			return math.Atan2(1, pick(cot[0], pick(cot[1], cot[2]))) / math.Pi * 180
		})
	}
	return writeGrid(newStream(ctx, w), m, 0, nil, []array{angles("min_angle", math.Max), angles("max_angle", math.Min)})
}

// An array is a DataArray of VTK. It has count items of size bytes, and encode
// puts those from first on into dst, little-endian.
type array struct {
	kind, name, extra string
	count, size       int
	encode            func(dst []byte, first int)
}

func realArray(name string, count int, at func(int) float64) array {
	return array{"Float64", name, "", count, 8, func(dst []byte, first int) {
		for i := range len(dst) / 8 {
			binary.LittleEndian.PutUint64(dst[8*i:], math.Float64bits(at(first+i)))
		}
	}}
}

func intArray(name string, count int, at func(int) int32) array {
	return array{"Int32", name, "", count, 4, func(dst []byte, first int) {
		for i := range len(dst) / 4 {
			binary.LittleEndian.PutUint32(dst[4*i:], uint32(at(first+i)))
		}
	}}
}

func byteArray(kind, name string, count int, at func(int) byte) array {
	return array{kind, name, "", count, 1, func(dst []byte, first int) {
		for i := range dst {
			dst[i] = at(first + i)
		}
	}}
}

// finiteArrays returns a field as WriteVTU describes it.
func finiteArrays(f field, u []float64) []array {
	known, n := spanOf(f.values), len(f.values)
	switch known.count {
	case 0:
		return nil
	case n:
		return []array{realArray(f.name, n, func(i int) float64 { return f.values[i] })}
	}
	known = known.withAll(u)
	filler := map[int8]float64{onLower: known.lo, onUpper: known.hi}[f.side]
	return []array{
		realArray(f.name, n, func(i int) float64 {
			if finite(f.values[i]) {
				return f.values[i]
			}
			return filler
		}),
		byteArray("UInt8", "has_"+f.name, n, func(i int) byte {
			if finite(f.values[i]) {
				return 1
			}
			return 0
		}),
	}
}

const vtkTriangle = 5

func pointArray(points []mesh.Point) array {
	return array{"Float64", "Points", ` NumberOfComponents="3"`, len(points), 24, func(dst []byte, first int) {
		for i, p := range points[first : first+len(dst)/24] {
			binary.LittleEndian.PutUint64(dst[24*i:], math.Float64bits(p.X))
			binary.LittleEndian.PutUint64(dst[24*i+8:], math.Float64bits(p.Y))
			binary.LittleEndian.PutUint64(dst[24*i+16:], 0)
		}
	}}
}

func cellArrays(triangles [][3]int32) []array {
	n := len(triangles)
	return []array{
		intArray("connectivity", 3*n, func(i int) int32 { return triangles[uint(i)/3][uint(i)%3] }),
		intArray("offsets", n, func(i int) int32 { return int32(3 * (i + 1)) }),
		byteArray("UInt8", "types", n, func(int) byte { return vtkTriangle }),
	}
}

// writeGrid writes the arrays inline in base64. Raw appended data would be a
// quarter smaller, but is not XML, and some readers mistake its offsets.
func writeGrid(out stream, m *mesh.Mesh, time float64, nodal, cellwise []array) error {
	points, triangles := m.Points(), m.Triangles()
	if len(triangles) > math.MaxInt32/3 {
		return fmt.Errorf("output: %d triangles are too many for the 32-bit offsets of a .vtu file", len(triangles))
	}
	if region, _ := m.Regions(); region != nil {
		cellwise = append(cellwise, intArray("region", len(region), func(k int) int32 { return region[k] }))
	}
	out.put(xml.Header + `<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">` + "\n<UnstructuredGrid>\n")
	if time != 0 && finite(time) {
		stamp := realArray("TimeValue", 1, func(int) float64 { return time })
		stamp.extra = ` NumberOfTuples="1"`
		writeArrays(out, "FieldData", stamp)
	}
	out.put(fmt.Sprintf("<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n", len(points), len(triangles)))
	writeArrays(out, "PointData", nodal...)
	writeArrays(out, "CellData", cellwise...)
	writeArrays(out, "Points", pointArray(points))
	writeArrays(out, "Cells", cellArrays(triangles)...)
	out.put("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")
	return out.Flush()
}

func writeArrays(out stream, element string, arrays ...array) {
	if len(arrays) == 0 {
		return
	}
	out.put("<" + element)
	if element == "PointData" || element == "CellData" {
		out.put(` Scalars="` + arrays[0].name + `"`)
	}
	out.put(">\n")
	for _, a := range arrays {
		out.put(fmt.Sprintf(`<DataArray type="%s" Name="%s"%s format="binary">`, a.kind, a.name, a.extra))
		a.write(out)
		out.put("</DataArray>\n")
	}
	out.put("</" + element + ">\n")
}

// write puts the byte count and the items in one run of base64. It stops at the
// stream's first error.
func (a array) write(out stream) {
	const batch = 2048
	raw := binary.LittleEndian.AppendUint64(make([]byte, 0, 8+batch*a.size), uint64(a.count)*uint64(a.size))
	var text []byte
	for first := 0; first < a.count; first += batch {
		held := len(raw)
		raw = raw[:held+min(batch, a.count-first)*a.size]
		a.encode(raw[held:], first)
		whole := len(raw)
		if first+batch < a.count {
			whole -= whole % 3 // padding belongs at the end alone
		}
		text = base64.StdEncoding.AppendEncode(text[:0], raw[:whole])
		if _, err := out.Write(text); err != nil {
			return
		}
		raw = append(raw[:0], raw[whole:]...)
	}
}

// A StepFile is one .vtu file of a series in time.
type StepFile struct {
	Time float64
	// Path is relative to the .pvd file.
	Path string
}

// WritePVD writes the index through which ParaView opens a series in time.
func WritePVD(ctx context.Context, w io.Writer, steps []StepFile) error {
	for _, step := range steps {
		if !finite(step.Time) || step.Path == "" || plain.Text(step.Path) != step.Path {
			return fmt.Errorf("output: the step %.60q at time %g needs a finite time and a printable path", step.Path, step.Time)
		}
	}
	out := newStream(ctx, w)
	out.put(xml.Header + `<VTKFile type="Collection" version="0.1" byte_order="LittleEndian">` + "\n<Collection>\n")
	for _, step := range steps {
		out.put(fmt.Sprintf(`<DataSet timestep="%v" part="0" file="`, step.Time))
		if err := xml.EscapeText(out, []byte(filepath.ToSlash(step.Path))); err != nil {
			return err
		}
		out.put("\"/>\n")
	}
	out.put("</Collection>\n</VTKFile>\n")
	return out.Flush()
}
