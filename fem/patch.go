package fem

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/mesh"
)

// patch is one thread's room for assembling a batch of rows, small enough to stay in cache.
type patch struct {
	*layout
	time      moment
	points    []mesh.Point
	triangles [][3]int32
	regions   []int32

	// elements are the triangles that touch the batch. A corner outside it has the spare last row.
	elements   []int32
	cornerRows [][3]uint16
	weights    []float64

	// Each row has the sides of its first corners in a star, and the others in
	// crowded, which is in descending order of rows.
	stars   [batch + 1]star
	degree  [batch + 1]int32
	crowded []crowdedCorner
	rowMass [batch + 1]float64

	centroids []mesh.Point
	samples   []float64
	sides     []sideKey
	drifts    bool
}

// A sideKey has the slot at the far end of a side above the index of its weight,
// so that sorting brings together the sides of one edge.
type sideKey uint64

func (k sideKey) other() int32   { return int32(k >> 32) }
func (k sideKey) weight() uint32 { return uint32(k) }

// usualDegree is the number of triangles around all but a few nodes of a split mesh.
const usualDegree = 6

// star has the sides that leave a node and those that arrive there, corner by corner.
type star struct{ leaving, arriving [usualDegree]sideKey }

type crowdedCorner struct {
	row               uint32
	leaving, arriving sideKey
}

// rowBlock is a batch of assembled rows.
type rowBlock struct {
	first int
	// end, col and val are the compressed rows of the unknowns, without their first start.
	end, col []int32
	val      []float64
	rowNotes
}

// rowNotes is what assembly finds besides the matrix.
type rowNotes struct {
	couplings []coupling
	// positive has the rows with a positive off-diagonal entry, and cut those that
	// were spared one at some cost in accuracy.
	positive, cut []int32
}

// coupling is a weight in the row or the column of a Dirichlet node.
type coupling struct {
	row, col int32
	weight   float64
}

func (l *layout) newPatch(t moment) *patch {
	regions, _ := l.mesh.Regions()
	return &patch{layout: l, time: t, points: l.mesh.Points(), triangles: l.mesh.Triangles(), regions: regions}
}

// assemble fills out with the rows from lo to hi, and mass with their masses.
func (p *patch) assemble(out *rowBlock, mass []float64, groups []int32, lo, hi int) error {
	p.collect(groups, int32(lo))
	if err := p.weigh(); err != nil {
		return err
	}
	*out = rowBlock{first: lo, end: out.end[:0], col: out.col[:0], val: out.val[:0]}
	copy(mass, p.rowMass[:])
	for row := int32(lo); row < int32(hi); row++ {
		diagonal, ok := p.hexagonRow(out, row)
		if !ok {
			diagonal = p.anyRow(out, row)
		}
		if !finite(diagonal) {
			return fmt.Errorf("diffusion or velocity is too large for floating point at %s", p.time.place(p.place(int(row))))
		}
		if int(row) < p.free {
			out.end = append(out.end, int32(len(out.col)))
		}
	}
	return nil
}

// collect lists the elements that touch the batch that starts at lo, and the sides at each row.
func (p *patch) collect(groups []int32, lo int32) {
	elements, cornerRows := resize(p.elements, groupSize*len(groups)), resize(p.cornerRows, groupSize*len(groups))
	clear(p.degree[:])
	p.crowded = p.crowded[:0]
	n, slot := 0, p.slot
	for _, group := range groups {
		first := int(group) * groupSize
		triangles := p.triangles[first:min(first+groupSize, len(p.triangles))]
		for k := range triangles {
			t := &triangles[k]
			a, b, c := slot[t[0]], slot[t[1]], slot[t[2]]
			ra, rb, rc := min(uint32(a-lo), batch), min(uint32(b-lo), batch), min(uint32(c-lo), batch)
			if ra&rb&rc == batch {
				continue
			}
			rows := &cornerRows[n]
			elements[n], rows[0], rows[1], rows[2] = int32(first+k), uint16(ra), uint16(rb), uint16(rc)
			w := sideKey(weightsPerElement * n)
			toA, toB, toC := sideKey(a)<<32+w, sideKey(b)<<32+w, sideKey(c)<<32+w
			p.addCorner(ra, toB, toC+5)
			p.addCorner(rb, toC+2, toA+1)
			p.addCorner(rc, toA+4, toB+3)
			n++
		}
	}
	p.elements, p.cornerRows = elements[:n], cornerRows[:n]
	slices.SortFunc(p.crowded, func(a, b crowdedCorner) int { return cmp.Compare(b.row, a.row) })
}

func (p *patch) addCorner(row uint32, leaving, arriving sideKey) {
	if k := uint32(p.degree[row]); k < usualDegree {
		p.stars[row].leaving[k], p.stars[row].arriving[k] = leaving, arriving
	} else if row < batch {
		p.crowded = append(p.crowded, crowdedCorner{row, leaving, arriving})
	}
	p.degree[row]++
}
