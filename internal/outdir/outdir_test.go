package outdir

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
)

type files = map[string]string

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func content(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func staged(t *testing.T, dir, kind string, set files) *Batch {
	t.Helper()
	b, err := Open(dir, kind, nil)
	must(t, err)
	for name, data := range set {
		must(t, b.Write(name, content(data)))
	}
	return b
}

func commit(t *testing.T, dir string, set files) {
	t.Helper()
	b := staged(t, dir, "run", set)
	defer b.Close()
	must(t, b.Commit())
}

// snapshot reads the files below dir. It skips manifests, and stages too unless asked.
func snapshot(t *testing.T, dir string, stages bool) files {
	t.Helper()
	found := files{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || !e.Type().IsRegular() || strings.HasPrefix(name, ".obstacle-") && (!stages || !strings.Contains(name, "/")) {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		found[name] = string(data)
		return err
	}))
	return found
}

func expect(t *testing.T, dir string, want files) {
	t.Helper()
	if got := snapshot(t, dir, true); !maps.Equal(got, want) {
		t.Fatalf("the folder holds %v, want %v", got, want)
	}
}

var (
	older = files{"a": "old a", "b": "old b", "steps/0": "old 0", "steps/1": "old 1"}
	newer = files{"a": "new a", "c": "new c", "iterates/0": "new 0"}
)

func TestNewBatchLeavesNothingStale(t *testing.T) {
	dir := t.TempDir()
	commit(t, dir, older)
	commit(t, dir, newer)
	expect(t, dir, newer)
	if _, err := os.Stat(filepath.Join(dir, "steps")); err == nil {
		t.Error("an emptied folder was left")
	}
}

func TestKindsShareAFolder(t *testing.T) {
	dir := t.TempDir()
	b := staged(t, dir, "export", files{"M": "m"})
	must(t, b.Commit())
	b.Close()
	commit(t, dir, files{"a": "a"})
	expect(t, dir, files{"M": "m", "a": "a"})
}

func TestUsersFilesAreKept(t *testing.T) {
	dir := t.TempDir()
	commit(t, dir, older)
	want := files{"notes": "mine", "steps/2": "mine", "b": "OLD B"} // b is edited, at the same length
	for name, data := range want {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(data), 0o666))
	}
	commit(t, dir, newer)
	maps.Copy(want, newer)
	expect(t, dir, want)

	for _, planned := range []string{"b", "notes", "steps/*", "notes/0"} {
		if _, err := Open(dir, "run", []string{planned}); err == nil || !strings.Contains(err.Error(), "in the way") {
			t.Errorf("planning %s: %v", planned, err)
		}
	}
	expect(t, dir, want)
}

func TestFileThatAppearsDuringTheRunIsKept(t *testing.T) {
	dir := t.TempDir()
	commit(t, dir, files{"a": "old"})
	b := staged(t, dir, "run", newer)
	must(t, os.WriteFile(filepath.Join(dir, "c"), []byte("mine"), 0o666))
	if b.Commit() == nil {
		t.Error("committed over a user's file")
	}
	b.Close()
	expect(t, dir, files{"a": "old", "c": "mine"})
}

func TestNothingOutsideTheFolderIsOurs(t *testing.T) {
	root := t.TempDir()
	dir, moved := filepath.Join(root, "out"), filepath.Join(root, "moved")
	commit(t, dir, older)
	must(t, os.Rename(filepath.Join(dir, "steps"), moved))
	if err := os.Symlink(moved, filepath.Join(dir, "steps")); err != nil {
		t.Skip("no symbolic links:", err)
	}
	commit(t, dir, newer)
	expect(t, moved, files{"0": "old 0", "1": "old 1"})
	if _, err := os.Lstat(filepath.Join(dir, "steps")); err != nil {
		t.Error("the user's link was removed")
	}
}

func TestFullDiskKeepsEarlierResults(t *testing.T) {
	dir := t.TempDir()
	commit(t, dir, older)
	b := staged(t, dir, "run", newer)
	full := func(w io.Writer) error { return errors.Join(content("half")(w), syscall.ENOSPC) }
	if err := b.Write("b", full); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %v", err)
	}
	b.Close()
	if WriteFile(filepath.Join(dir, "a"), full) == nil {
		t.Error("WriteFile hid the failure")
	}
	expect(t, dir, older)
	if drafts, _ := filepath.Glob(filepath.Join(dir, ".obstacle-draft*")); drafts != nil {
		t.Errorf("left %v", drafts)
	}
}

func TestRefusedBatchLeavesNoFolder(t *testing.T) {
	root := t.TempDir()
	staged(t, filepath.Join(root, "deep", "out"), "run", newer).Close()
	if left, _ := os.ReadDir(root); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

// A process may die after any rename of a commit.
func TestKilledCommitIsUndone(t *testing.T) {
	for done, total := 0, 0; done <= total; done++ {
		dir := t.TempDir()
		commit(t, dir, older)
		b := staged(t, dir, "run", newer)
		moves, _, err := b.plan()
		must(t, err)
		total = len(moves)
		must(t, b.stage.writeJournal(moves))
		for _, m := range moves[:done] {
			must(t, b.stage.rename(m.From, m.To))
		}
		must(t, b.stage.owner.Close())

		ages := map[string]bool{}
		for _, data := range snapshot(t, dir, false) {
			ages[data[:3]] = true
		}
		if len(ages) > 1 {
			t.Fatalf("after %d renames two batches are mixed", done)
		}
		staged(t, dir, "run", nil).Close()
		expect(t, dir, older)
		commit(t, dir, newer)
		expect(t, dir, newer)
	}
}

func TestLiveBatchesDoNotDisturbEachOther(t *testing.T) {
	dir := t.TempDir()
	var group sync.WaitGroup
	for _, b := range []*Batch{staged(t, dir, "run", older), staged(t, dir, "run", newer)} {
		group.Go(func() {
			defer b.Close()
			if err := b.Commit(); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if got := snapshot(t, dir, true); !maps.Equal(got, older) && !maps.Equal(got, newer) {
		t.Errorf("the folder holds %v", got)
	}
}
