package triangulation

// A journal holds what a trial edit overwrote, so that it can be taken back.
type journal struct {
	open      bool
	trial     uint32
	triangles ledger[triangle]
	vertices  ledger[vertex]
}

// A ledger keeps the other version of each changed item of a slice.
type ledger[T triangle | vertex] struct {
	ids    []int32
	saved  []T
	trial  []uint32 // the last trial that saved each item
	length int      // of the slice when the trial began
}

func (l *ledger[T]) begin(length int) {
	l.ids, l.saved, l.length = l.ids[:0], l.saved[:0], length
}

func (l *ledger[T]) save(items []T, id int32, trial uint32) {
	for int(id) >= len(l.trial) {
		l.trial = append(l.trial, 0)
	}
	if l.trial[id] != trial {
		l.trial[id] = trial
		l.ids, l.saved = append(l.ids, id), append(l.saved, items[id])
	}
}

func (l *ledger[T]) swap(items []T) {
	for k, id := range l.ids {
		items[id], l.saved[k] = l.saved[k], items[id]
	}
}

func (m *Mesh) editTriangle(t int32) *triangle {
	if m.journal.open {
		m.journal.triangles.save(m.triangles, t, m.journal.trial)
	}
	return &m.triangles[t]
}

func (m *Mesh) editVertex(v int32) *vertex {
	if m.journal.open {
		m.journal.vertices.save(m.vertices, v, m.journal.trial)
	}
	return &m.vertices[v]
}

// begin opens a trial.
func (m *Mesh) begin() {
	j := &m.journal
	j.open = true
	j.trial++
	j.triangles.begin(len(m.triangles))
	j.vertices.begin(len(m.vertices))
}

// toggle switches between the mesh before the trial's edits and after them.
func (m *Mesh) toggle() {
	m.journal.triangles.swap(m.triangles)
	m.journal.vertices.swap(m.vertices)
}

// commit closes a trial and keeps its edits.
func (m *Mesh) commit() { m.journal.open = false }

// discard closes a trial whose edits have been toggled off.
func (m *Mesh) discard() {
	m.journal.open = false
	m.triangles = m.triangles[:m.journal.triangles.length]
	m.vertices = m.vertices[:m.journal.vertices.length]
}
