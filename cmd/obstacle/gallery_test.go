package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/internal/gallery"
	"github.com/obstacle/obstacle/internal/trial"
)

// TestGallery solves each example as "init" writes it, away from the checkout.
func TestGallery(t *testing.T) {
	trial.SkipIfShort(t)
	page := contentOf(t, repository, "docs", "gallery.md")
	for _, example := range append(gallery.List(), gallery.Example{Name: gallery.Starter}) {
		t.Run(example.Name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			files, err := gallery.Write(dir, example.Name)
			if err != nil {
				t.Fatal(err)
			}
			s := solved(t, filepath.Join(dir, files[0]))
			s.wantCertified(t)
			if share := s.number("contact.area") / s.number("mesh.area"); !(share > 0.02 && share < 0.9) || s.at("warnings.0") != nil {
				t.Errorf("contact on %.3g of the domain, with the warnings %v", share, s["warnings"])
			}
			picture := "gallery/" + example.Name + ".svg"
			if example.Name != gallery.Starter && (!strings.Contains(page, picture) || !strings.Contains(contentOf(t, repository, "docs", picture), example.Title)) {
				t.Errorf("%s is not in gallery.md, or is out of date", picture)
			}
		})
	}
}
