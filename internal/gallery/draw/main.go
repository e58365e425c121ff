// Draw regenerates the synthetic terrain and the pictures in docs/gallery. It
// works from the examples folder, where "go generate ./examples" runs it.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/obstacle/obstacle/internal/gallery"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/run"
)

func main() {
	if err := os.WriteFile("synthetic-terrain.asc", terrain(), 0o666); err != nil {
		log.Fatal(err)
	}
	for _, example := range gallery.List() {
		if err := draw(example.Name); err != nil {
			log.Fatalf("%s: %v", example.Name, err)
		}
		fmt.Println("drew", example.Name)
	}
}

func draw(name string) error {
	scratch, err := os.MkdirTemp("", "gallery")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	_, err = run.Solve(context.Background(), &run.Options{
		Input: run.Input{Path: name + ".toml"},
		Out:   problemfile.Flag("--out", scratch), Write: problemfile.Flag("--write", "svg"),
	})
	if err != nil {
		return err
	}
	picture, err := os.ReadFile(filepath.Join(scratch, "solution.svg"))
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join("..", "docs", "gallery", name+".svg"), picture, 0o666)
}
