package mesh_test

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/obstacle/obstacle/internal/trial"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/mesh/meshio"
)

var wholeCorpus = flag.Bool("corpus", false, "mesh every shared outline, not a sample")

func sharedOutline(t *testing.T, name string) *mesh.Domain {
	t.Helper()
	trial.SkipIfShort(t)
	path := filepath.Join("../../shared/data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skip("the shared data is not here:", err)
	}
	file, err := meshio.Read(t.Context(), path, nil)
	if err != nil {
		t.Fatal(err)
	}
	return file.Domain
}

func TestCountriesMeshCoarseAndFine(t *testing.T) {
	for i, p := range sharedOutline(t, "geojson/ne_110m_countries_lakes.geojson").Polygons {
		if i%16 == 0 || *wholeCorpus {
			d := &mesh.Domain{Polygons: []mesh.Polygon{p}}
			area, _ := measure(d)
			meshWell(t, d, math.Sqrt(area)/10)
			meshWell(t, d, math.Sqrt(area)/100)
		}
	}
}

func TestSharedOutlinesMeshCoarseAndFine(t *testing.T) {
	names := []string{"poly/superior.poly", "poly/la.poly", "dxf/wrench.dxf"}
	if *wholeCorpus {
		names = append(names, "poly/A.poly", "poly/A_split.poly", "poly/airfoil.poly", "poly/annulus.poly", "poly/box.poly",
			"poly/face.poly", "poly/guitar.poly", "poly/kaiserslautern.poly", "poly/square_circle_hole.poly",
			"geojson/ZAF.geo.json", "geojson/buildings_utm.geojson", "wkt/louisiana.wkt", "wkt/norway_main.wkt",
			"dxf/1002_tray_bottom.DXF", "dxf/LM2.dxf", "dxf/box_section.dxf")
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			d := sharedOutline(t, name)
			side := math.Sqrt(meshWell(t, d, math.MaxFloat32).Quality().Area)
			meshWell(t, d, side/10)
			meshWell(t, d, side/100)
		})
	}
}
