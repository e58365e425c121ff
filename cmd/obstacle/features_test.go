package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/obstacle/obstacle/internal/trial"
)

const unitSquare = "[domain]\nrectangle = [0, 0, 1, 1]\n"

// Each problem uses one feature of the file, and has an exact solution that a
// misreading would miss. Its error must fall at the order given as n doubles.
var features = []struct {
	name, file string
	order      float64
}{
	{"variable diffusion, and a named rectangle", unitSquare + `name = "frame"
		[mesh]
		cells = ["n", "n"]
		[equation]
		diffusion = "exp(x)"
		source = "-2*exp(2*x)"
		exact = "exp(x)"
		[[boundary]]
		on = "frame"
		value = "exp(x)"`, 2},
	{"regions", `
		[domain]
		circle = [0, 0, 1]
		regions = [{ circle = [0, 0, 0.5], name = "core" }]
		[mesh]
		size = 0.2
		refine = "log(n/16)/log(2) + 1"
		[equation]
		diffusion = { core = 1e6, default = 1 }
		source = 4
		exact = "r < 0.5 ? 0.75 + (0.25 - r^2)/1e6 : 1 - r^2"`, 1.6},
	{"drift and periodic sides", unitSquare + `
		[mesh]
		size = "1/n"
		[equation]
		velocity = [3, 0]
		source = "(5*pi^2*sin(2*pi*x) + 6*pi*cos(2*pi*x)) * sin(pi*y)"
		exact = "sin(2*pi*x) * sin(pi*y)"
		[[boundary]]
		on = ["left", "right"]
		periodic = true`, 2},
	{"Robin flux, chosen by where", unitSquare + `
		[mesh]
		cells = ["n", "n"]
		[equation]
		source = "-exp(x)"
		exact = "exp(x)"
		[[boundary]]
		where = "x > 0.999"
		flux = "2*exp(1) - u"
		[[boundary]]
		on = "left"
		value = 1
		[[boundary]]
		flux = 0`, 1.8}, // the corners of the grid add a logarithm
	{"a named hole", `
		[domain]
		circle = [0, 0, 1]
		holes = [{ circle = [0, 0, 0.4], name = "bore" }]
		[mesh]
		size = 0.2
		refine = "log(n/16)/log(2) + 1"
		[equation]
		exact = "log(r)/log(0.4)"
		[[boundary]]
		on = "bore"
		value = 1`, 1.6},
	{"time", unitSquare + `
		[mesh]
		cells = [4, 4]
		[equation]
		source = "cos(t)"
		exact = "1 + sin(t)"
		[[boundary]]
		flux = 0
		[time]
		initial = 1
		end = 1
		step = "1/n"`, 1},
	{"an implicit obstacle", `
		[define]   # u_min = -0.08 puts the floor at -0.08, and contact begins at x = 0.4
		s = "max(0.4 - x, 0)"
		[domain]
		rectangle = [0, 0, 1, 0.1]
		[mesh]
		cells = ["5*n/4", 2]
		[equation]
		source = "-1 - 0*u"
		lower = "-0.04 + 0.5*u_min"
		exact = "s^2/2 - 0.08"
		[[boundary]]
		on = "left"
		value = 0
		[[boundary]]
		flux = 0`, 0},
}

func TestEachFeatureMeetsItsExactSolution(t *testing.T) {
	for _, c := range features {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			path := saved(t, "p.toml", "[define]\nn = 0\n"+strings.Replace(c.file, "[define]", "", 1))
			coarse := solved(t, path, "--set", "n=16", "--tol", "1e-8")
			fine := solved(t, path, "--set", "n=32", "--tol", "1e-8")
			fine.wantCertified(t)
			if c.order == 0 { // the grid reproduces the solution
				fine.wantNear(t, "error_max", 0, 1e-8)
			} else if order := math.Log2(coarse.number("error_max") / fine.number("error_max")); !(order > c.order-0.1) {
				t.Errorf("errors %v and %v: order %.2f, want %g", coarse["error_max"], fine["error_max"], order, c.order)
			}
		})
	}
}

func TestShapesHaveTheirAreas(t *testing.T) {
	trial.SkipIfShort(t)
	for domain, area := range map[string]float64{
		`polygon = [[0, 0], [2, 0], [0, 1], [0, 0]]`:                                        1,
		`polygon = [[-1, 0], [1, 0]]` + "\nbulges = [0, 1]":                                 math.Pi / 2,
		"rectangle = [0, 0, 3, 2]\nholes = [[[1, 1], [2, 1], [2, 1.5]]]":                    5.75,
		"rectangle = [0, 0, 3, 2]\nholes = [{ rectangle = [1, 0.5, 2, 1.5] }]":              5,
		"file = 'a.csv'\nholes = [{ circle = [2, 2, 1] }]":                                  16 - math.Pi,
		"file = 'a.csv'\nregions = [{ rectangle = [1, 1, 2, 2], name = 'a' }]":              16,
		"rectangle = [0, 0, 2, 1]\nregions = [{ rectangle = [0, 0, 1, 1], name = 'half' }]": 2,
	} {
		outline := saved(t, "a.csv", "0,0\n4,0\n4,4\n0,4\n")
		stdout, err := call(t, "mesh", "--json", "--size", "0.05", saved(t, "p.toml", "[domain]\n"+strings.Replace(domain, "a.csv", outline, 1)))
		if err != nil {
			t.Fatal(domain, err)
		}
		parseSummary(t, stdout).wantNear(t, "mesh.area", area, 2e-3)
	}
}

func TestNestedRegionsKeepTheirOwnDiffusion(t *testing.T) {
	const inner, outer = "{ circle = [0, 0, 0.3], name = 'a' }", "{ circle = [0, 0, 0.6], name = 'b' }"
	for _, regions := range []string{inner + "," + outer, outer + "," + inner} {
		s := solved(t, "--size", "0.05", saved(t, "p.toml", `
			domain = { circle = [0, 0, 1], regions = [`+regions+`] }
			equation = { source = 4, diffusion = { a = 0.1, b = 3 } }`))
		s.wantNear(t, "max", (1-0.36)+(0.36-0.09)/3+0.09/0.1, 0.01)
	}
}

func TestARegionCutInTwoKeepsBothPieces(t *testing.T) {
	s := solved(t, "--size", "0.1", saved(t, "p.toml", unitSquare+`
		regions = [{ rectangle = [0.1, 0, 1, 1], name = "a" }, { rectangle = [0.2, 0, 0.3, 1], name = "b" }]
		[equation]
		diffusion = { a = 0.5, b = 0.2 }
		[[boundary]]
		on = "left"
		value = 0
		[[boundary]]
		on = "right"
		flux = 1
		[[boundary]]
		flux = 0`))
	s.wantNear(t, "max", 0.1+0.8/0.5+0.1/0.2, 1e-5)
}

func TestAFileIsReadAsItWasSaved(t *testing.T) {
	const file = "[domain]\ncircle = [0, 0, 1]\nname = 'Lüftung'\n[[boundary]]\non = 'Lüftung'\nvalue = 2\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(file)
	for _, content := range []string{
		"\ufeff" + strings.ReplaceAll(file, "\n", "\r\n"), wide, strings.ReplaceAll(file, "ü", "\xfc"), strings.Replace(file, "ü", "u\u0308", 1),
	} {
		solved(t, saved(t, "P.TOML", content), "--size", "0.5").wantNear(t, "min", 2, 1e-5)
	}
}

func TestMeasuredDataServeAsAnObstacle(t *testing.T) {
	for name, data := range map[string]string{
		"bed.asc": "ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 1\n2 3\n0 1\n",
		"bed.csv": "x,y,z\n0,0,0\n1,0,1\n0,1,2\n1,1,3\n0.3,0.4,1.1\n",
	} {
		path := saved(t, "p.toml", unitSquare+`
			[define]
			bed = { file = "elsewhere.asc" }
			[equation]
			source = -1
			lower = "bed"
			exact = "x + 2*y"
			[[boundary]]
			value = "bed"`)
		solved(t, path, "--cells", "5,5", "--set", "bed="+saved(t, name, data)).wantNear(t, "error_max", 0, 1e-9)
	}
}

func TestVaryAgreesWithSeparateRuns(t *testing.T) {
	path := saved(t, "p.toml", `
		define = { load = 1, width = 1 }
		domain.rectangle = [0, 0, "width", 1]
		mesh.cells = [12, 12]
		equation = { source = "load", upper = "d/4", diffusion = "1 + load*x" }
		report.integrals = { torque = "2*u", spread = "u_max - u_mean" }`)
	for _, name := range []string{"load", "width"} {
		table := solved(t, path, "--vary", name+"=0.1:4.3:4", "--tol", "1e-9")
		table.wantCertified(t)
		for k, value := range []float64{0.1, 1.5, 2.9, 4.3} {
			alone, row := solved(t, path, "--set", fmt.Sprint(name, "=", value), "--tol", "1e-9"), fmt.Sprint("vary.runs.", k)
			table.wantNear(t, row+".value", value, 0)
			table.wantNear(t, row+".integrals.torque", 2*alone.number("integral"), 1e-8)
			table.wantNear(t, row+".integrals.spread", alone.number("max")*alone.number("mesh.area")-alone.number("integral"), 1e-8)
		}
	}
}

func TestTheDemonstrationIsItsPrintedFlags(t *testing.T) {
	path := saved(t, "plate.csv", "0,0\n3,0\n3,1\n1,2\n")
	free, shown := solved(t, path, "--size", "0.1", "--source", "-1"), solved(t, path, "--size", "0.1")
	shown.wantCertified(t)
	shown.wantNear(t, "min", free.number("min")/2, 1e-5)
	typed := solved(t, append([]string{path, "--size", "0.1"}, strings.Fields(shown["demonstration"].(string))...)...)
	typed.wantNear(t, "integral", shown.number("integral"), 0)
}

func TestAdaptingBeatsTheFirstMesh(t *testing.T) {
	trial.SkipIfShort(t)
	const disc = "testdata/cases/disc.toml"
	first, adapted := solved(t, disc, "--size", "0.2"), solved(t, disc, "--size", "0.2", "--adapt", "2")
	adapted.wantCertified(t)
	adapted.wantNear(t, "mesh.obtuse", 0, 0)
	adapted.wantNear(t, "error_max", 0, first.number("error_max")/3)
}
