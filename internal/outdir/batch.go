package outdir

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// A Batch is a set of files that replaces the last set of its kind in a folder.
type Batch struct {
	dir, manifest string
	stage         *stage
	made          []string // folders that Open made, innermost first

	lock  sync.Mutex
	files []entry
}

// Open begins a batch in dir, which it makes if need be. Batches of different
// kinds leave each other's files alone. It fails at once if dir cannot be
// written, or if a user's file matches one of the planned names or patterns.
// The caller must call Close.
func Open(dir, kind string, planned []string) (*Batch, error) {
	b := &Batch{dir: dir, manifest: filepath.Join(dir, ".obstacle-"+kind+".json")}
	if err := b.open(planned); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

func (b *Batch) open(planned []string) (err error) {
	b.made = missingFolders(b.dir)
	if err := os.MkdirAll(b.dir, 0o777); err != nil {
		return describe(b.dir, err)
	}
	defer lockFolder(b.dir)()
	clearAbandoned(b.dir)
	if _, err := b.replaceable(expand(b.dir, planned)); err != nil {
		return err
	}
	b.stage, err = newStage(b.dir)
	return describe(b.dir, err)
}

func missingFolders(dir string) (missing []string) {
	for dir = filepath.Clean(dir); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing = append(missing, dir)
	}
	return missing
}

// expand adds to the patterns the names in dir that they match.
func expand(dir string, patterns []string) []string {
	names := slices.Clone(patterns)
	for _, pattern := range patterns {
		matches, _ := fs.Glob(os.DirFS(dir), pattern)
		names = append(names, matches...)
	}
	return names
}

// replaceable returns the earlier batch's files that are still ours, or an
// error if one of the names is taken by something else.
func (b *Batch) replaceable(names []string) ([]entry, error) {
	listed, err := readManifest(b.manifest)
	if err != nil {
		return nil, err
	}
	earlier := slices.DeleteFunc(listed, func(e entry) bool { return !e.intact(b.dir) })
	ours := map[string]bool{}
	for _, e := range earlier {
		ours[e.Name] = true
	}
	for _, name := range names {
		if path := blockedFolder(b.dir, name); path != "" {
			return nil, foreign(path)
		}
		path := filepath.Join(b.dir, name)
		if _, err := os.Lstat(path); err == nil && !ours[name] {
			return nil, foreign(path)
		}
	}
	return earlier, nil
}

// Write stages one file, whose name may hold folders. It may be called concurrently.
func (b *Batch) Write(name string, write func(io.Writer) error) error {
	if !filepath.IsLocal(name) || strings.HasPrefix(name, ".") {
		return fmt.Errorf("%q is no name for a result", name)
	}
	path := b.stage.path(incoming, name)
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	var written stamp
	if err == nil {
		written, err = fill(path, os.O_CREATE|os.O_EXCL, write)
	}
	if err != nil {
		return describe(filepath.Join(b.dir, name), err)
	}
	b.lock.Lock()
	defer b.lock.Unlock()
	b.files = append(b.files, entry{name, written})
	return nil
}

// Discard drops the files staged so far in a folder.
func (b *Batch) Discard(folder string) {
	b.lock.Lock()
	defer b.lock.Unlock()
	b.files = slices.DeleteFunc(b.files, func(e entry) bool { return strings.HasPrefix(e.Name, folder+"/") })
	_ = os.RemoveAll(b.stage.path(incoming, folder)) // should it fail, so will the next Write there
}

// Names lists the staged files in the order of their completion.
func (b *Batch) Names() []string {
	names := make([]string, len(b.files))
	for i, e := range b.files {
		names[i] = e.Name
	}
	return names
}

// Commit replaces the earlier batch with this one, or changes nothing. Files
// of two batches are never in the folder together. The file written last
// leaves first and arrives last, so its presence vouches for the others.
func (b *Batch) Commit() error {
	defer lockFolder(b.dir)()
	moves, earlier, err := b.plan()
	if err != nil {
		return err
	}
	if err := b.stage.apply(moves); err != nil {
		return describe(b.dir, err)
	}
	b.made = nil
	for _, e := range earlier {
		if folder := filepath.Dir(e.Name); folder != "." {
			_ = os.Remove(filepath.Join(b.dir, folder)) // fails, rightly, unless empty
		}
	}
	return nil
}

// plan lists the renames of a commit, by paths relative to the output folder.
func (b *Batch) plan() (moves []move, earlier []entry, err error) {
	if earlier, err = b.replaceable(b.Names()); err != nil {
		return nil, nil, err
	}
	manifest := filepath.Base(b.manifest)
	if err := writeManifest(b.stage.path(incoming, manifest), b.files); err != nil {
		return nil, nil, describe(b.dir, err)
	}
	for _, e := range slices.Backward(earlier) {
		moves = append(moves, move{e.Name, b.stage.local(outgoing, e.Name)})
	}
	if _, err := os.Lstat(b.manifest); err == nil {
		moves = append(moves, move{manifest, b.stage.local(outgoing, manifest)})
	}
	for _, name := range append([]string{manifest}, b.Names()...) {
		moves = append(moves, move{b.stage.local(incoming, name), name})
	}
	return moves, earlier, nil
}

// Close removes what was staged and not committed, and the folders made for it.
func (b *Batch) Close() {
	if b.stage != nil {
		b.stage.remove()
	}
	for _, dir := range b.made {
		_ = os.Remove(dir)
	}
}
