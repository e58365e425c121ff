//go:build unix

// Meshing meshes every outline under a folder, and prints nodes, angles, obtuse
// triangles and time beside Gmsh's at the same size:
//
//	go run ./bench/meshing [-nodes N] FOLDER
//
// Times are user CPU seconds spent meshing, without reading and writing. It
// installs nothing, and leaves Gmsh's columns empty if gmsh is not on the path.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/mesh/meshio"
)

var outlineExtensions = []string{".poly", ".geojson", ".json", ".wkt", ".dxf", ".csv", ".txt", ".xy"}

func main() {
	nodes := flag.Int("nodes", 2000, "choose each size so that the area alone would take this many nodes")
	flag.Parse()
	if flag.NArg() != 1 || *nodes < 1 {
		fmt.Fprintln(os.Stderr, "usage: meshing [-nodes N] FOLDER")
		os.Exit(2)
	}
	gmsh, err := exec.LookPath("gmsh")
	if err != nil {
		fmt.Println("gmsh is not on the path (Debian: gmsh), so its columns are empty")
	}
	b := bench{nodes: *nodes, gmsh: gmsh}
	if err := b.run(context.Background(), flag.Arg(0), os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

type bench struct {
	nodes int
	gmsh  string // the program, or ""
	notes []string
}

// A score describes one mesh, or several together.
type score struct {
	nodes, obtuse               int
	minAngle, maxAngle, seconds float64
}

func (s *score) add(m *mesh.Mesh, seconds float64) {
	q := m.Quality()
	if s.nodes == 0 {
		s.minAngle = q.MinAngle
	}
	*s = score{s.nodes + len(m.Points()), s.obtuse + q.Obtuse, min(s.minAngle, q.MinAngle), max(s.maxAngle, q.MaxAngle), s.seconds + seconds}
}

func (s score) String() string {
	if s.nodes == 0 {
		return strings.Repeat("-\t", 5)
	}
	return fmt.Sprintf("%d\t%.1f\t%.1f\t%d\t%.3f\t", s.nodes, s.minAngle, s.maxAngle, s.obtuse, s.seconds)
}

func (b *bench) run(ctx context.Context, folder string, out io.Writer) error {
	const columns = "nodes\tmin\tmax\tobtuse\tseconds\t"
	rows := []string{"outline\t" + columns + "Gmsh: " + columns}
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !slices.Contains(outlineExtensions, text.Extension(name)) {
			return err
		}
		ours, theirs, err := b.compare(ctx, filepath.Join(folder, name), name)
		if err != nil {
			b.note(name, "refused: %v", err)
		}
		rows = append(rows, fmt.Sprintf("%s\t%v%v", name, ours, theirs))
		return nil
	})
	if err != nil {
		return fmt.Errorf("%s: %w", folder, err)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	if _, err := fmt.Fprintln(table, strings.Join(slices.Concat(rows, b.notes), "\n")); err != nil {
		return err
	}
	return table.Flush()
}

func (b *bench) note(name, format string, args ...any) {
	b.notes = append(b.notes, name+": "+fmt.Sprintf(format, args...))
}

// compare meshes a file both ways. Polygons that are not valid together, as in
// an atlas whose borders overlap, are taken one by one.
func (b *bench) compare(ctx context.Context, path, name string) (ours, theirs score, err error) {
	geometry, err := meshio.Read(ctx, path, nil)
	if err != nil {
		return ours, theirs, err
	}
	domains := []*mesh.Domain{geometry.Domain}
	if err := geometry.Domain.Validate(ctx); err != nil {
		if geometry.Domain == nil || len(geometry.Domain.Polygons) < 2 {
			return ours, theirs, err
		}
		domains = nil
		for _, polygon := range geometry.Domain.Polygons {
			domains = append(domains, &mesh.Domain{Polygons: []mesh.Polygon{polygon}})
		}
		if slices.ContainsFunc(domains, func(d *mesh.Domain) bool { return d.Validate(ctx) != nil }) {
			return ours, theirs, err
		}
		b.note(name, "its %d polygons were meshed one by one, since %v", len(domains), err)
	}
	jobs := make([]job, len(domains))
	for k, domain := range domains {
		if jobs[k], err = b.measure(ctx, domain, &ours); err != nil {
			return score{}, score{}, err
		}
	}
	if b.gmsh != "" {
		if theirs, err = runGmsh(ctx, b.gmsh, jobs); err != nil {
			b.note(name, "Gmsh failed: %v", err)
		}
	}
	return ours, theirs, nil
}

// measure adds a mesh of the domain to ours, and returns the same task for Gmsh.
func (b *bench) measure(ctx context.Context, domain *mesh.Domain, ours *score) (job, error) {
	coarse, err := mesh.Triangulate(ctx, domain, &mesh.Settings{Size: math.MaxFloat32})
	if err != nil {
		return job{}, err
	}
	// Each node of an equilateral mesh has the area of two triangles.
	size := math.Sqrt(coarse.Quality().Area / float64(b.nodes) * 2 / math.Sqrt(3))
	start := userSeconds()
	m, err := mesh.Triangulate(ctx, domain, &mesh.Settings{Size: size})
	if err != nil {
		return job{}, err
	}
	ours.add(m, userSeconds()-start)
	return job{script(domain, coarse, size), m.Quality().Area}, nil
}

func userSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // cannot fail for this process
	return float64(usage.Utime.Nano()) / 1e9
}
