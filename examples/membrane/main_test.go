package main

import (
	"encoding/xml"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDrawsACertifiedSolution(t *testing.T) {
	path := filepath.Join(t.TempDir(), "membrane.svg")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	var logged strings.Builder
	log.SetOutput(&logged)
	os.Stdout, file = file, os.Stdout
	main()
	os.Stdout, file = file, os.Stdout
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(logged.String(), "certified: true, contact area: 0.6") {
		t.Errorf("logged %q", &logged)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var picture struct{ XMLName xml.Name }
	if err := xml.Unmarshal(data, &picture); err != nil || picture.XMLName.Local != "svg" || !strings.Contains(string(data), "sloping floor") {
		t.Errorf("not the picture: %v", err)
	}
}
