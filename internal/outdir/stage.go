package outdir

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	stagePrefix = ".obstacle-stage-"
	ownerFile   = "obstacle.lock" // held by the live process that uses the stage
	journalFile = "journal.json"  // exists only while a commit is under way
	incoming    = "new"
	outgoing    = "old"
)

// A stage is the hidden folder of one batch.
type stage struct {
	dir, name string
	owner     *os.File
}

// A move is a rename between two paths relative to the output folder.
type move struct{ From, To string }

func newStage(dir string) (*stage, error) {
	path, err := os.MkdirTemp(dir, stagePrefix)
	if err != nil {
		return nil, err
	}
	s := &stage{dir: dir, name: filepath.Base(path)}
	if s.owner, err = os.Create(s.path(ownerFile)); err == nil {
		hold(s.owner)
		err = os.Mkdir(s.path(incoming), 0o777)
	}
	if err != nil {
		s.remove()
		return nil, err
	}
	return s, nil
}

func (s *stage) local(parts ...string) string {
	return filepath.Join(s.name, filepath.Join(parts...))
}

func (s *stage) path(parts ...string) string { return filepath.Join(s.dir, s.local(parts...)) }

// apply makes all of the moves or none. The journal lets the next batch undo
// them if the process dies half way.
func (s *stage) apply(moves []move) error {
	if err := s.writeJournal(moves); err != nil {
		return err
	}
	for _, m := range moves {
		if err := s.rename(m.From, m.To); err != nil {
			return err
		}
	}
	return os.Remove(s.path(journalFile))
}

func (s *stage) writeJournal(moves []move) error {
	_, err := fill(s.path(journalFile), os.O_CREATE|os.O_EXCL, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(moves)
	})
	return err
}

func (s *stage) rename(from, to string) error {
	to = filepath.Join(s.dir, to)
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	return os.Rename(filepath.Join(s.dir, from), to)
}

// undo takes back the moves of an unfinished commit.
func (s *stage) undo() error {
	var moves []move
	if data, err := os.ReadFile(s.path(journalFile)); err != nil || json.Unmarshal(data, &moves) != nil {
		return nil // without a whole journal nothing was moved
	}
	for _, m := range slices.Backward(moves) {
		if filepath.IsLocal(m.From) && filepath.IsLocal(m.To) && s.absent(m.From) && !s.absent(m.To) {
			if err := s.rename(m.To, m.From); err != nil {
				return err
			}
		}
	}
	return os.Remove(s.path(journalFile))
}

func (s *stage) absent(name string) bool {
	_, err := os.Lstat(filepath.Join(s.dir, name))
	return errors.Is(err, fs.ErrNotExist)
}

// remove deletes the stage, unless it holds earlier results that cannot be put back yet.
func (s *stage) remove() {
	err := s.undo()
	if err == nil {
		// The owner file goes last: it is what marks the remains as ours.
		_ = os.RemoveAll(s.path(incoming))
		_ = os.RemoveAll(s.path(outgoing))
	}
	if s.owner != nil {
		_ = s.owner.Close()
	}
	if err == nil {
		_ = os.RemoveAll(s.path())
	}
}

// clearAbandoned removes the stages of processes that were killed.
func clearAbandoned(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		s := stage{dir: dir, name: e.Name()}
		if e.IsDir() && strings.HasPrefix(s.name, stagePrefix) && abandoned(s.path(ownerFile)) {
			s.remove()
		}
	}
}
