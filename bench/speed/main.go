// Speed times the command beside its peers, and prints the ratios of docs/performance.md:
//
//	go run ./bench/speed
//
// Run it from the repository's root, on an idle machine. It installs nothing: a row
// whose peer is missing says which packages it needs.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
)

func main() {
	log.SetFlags(0)
	runs := flag.Int("runs", 5, "times to run each short command; the fastest counts")
	only := flag.String("only", "", "a regular expression for the parts to run: "+partNames())
	flag.Parse()
	if err := measure(*runs, *only); err != nil {
		log.Fatal(err)
	}
}

func measure(runs int, only string) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "obstacle-speed")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	b := &bench{dir: dir, program: filepath.Join(dir, "obstacle"), runs: max(runs, 1)}
	if out, err := exec.Command("go", "build", "-o", b.program, "./cmd/obstacle").CombinedOutput(); err != nil {
		return fmt.Errorf("building the command: %w\n%s", err, out)
	}
	fmt.Printf("%s, %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	row("work", "measured", "against", "figure")
	row("---", "---", "---", "---")
	failed := 0
	for _, part := range parts {
		if !wanted.MatchString(part.name) {
			continue
		}
		if err := part.run(b); err != nil {
			failed++
			row(part.name, "not measured", "", err.Error())
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d parts were not measured", failed)
	}
	return nil
}

func row(work, measured, against, figure string) {
	fmt.Printf("| %s | %s | %s | %s |\n", work, measured, against, figure)
}
