package meshio

import (
	"math"
	"strings"
	"testing"
)

const (
	outerRows = "0 0\n4 0\n4 3\n0 3\n"
	innerRows = "1 1\n2 1\n2 2\n1 2\n"
)

var pointSamples = []sample{
	{name: "open.xy", content: outerRows, area: 12, edges: "outer"},
	{name: "sheet.CSV", content: "\ufeffPlot 7\r\nY;Label;X\r\n0;a;0\r\n;;\r\n0;b;4,5\r\n2;c;0\r\n", area: 4.5},
	{name: "closed.txt", content: outerRows + "0 0\n" + innerRows + "1 1\n", area: 11, edges: "hole1 holes outer"},
	{name: "stutter.txt", content: "0 0\n" + outerRows + "0 0\n0 0\n", area: 12},
	{name: "nan.txt", content: innerRows + "NaN NaN\n" + outerRows, area: 11},
	{name: "rings.csv", content: "ring,x,y\na,0,0\na,1,0\na,0,1\nb,5,0\nb,7,0\nb,5,1\n", area: 1.5},
	{name: "blocks.txt", content: outerRows + "\n" + innerRows, area: 11, warning: "were taken as the ends of rings"},
	{name: "gap.txt", content: "0 0\n4 0\n\n4 3\n0 3\n", area: 12},
	{name: "either.txt", content: "0 0\n2 -1\n4 0\n\n4 3\n2 4\n0 3\n", area: 16, warning: "not taken as the ends of rings"},
	{name: "heights.txt", content: "0 0 5\n4 0 6\n0 3 5\n", area: 6, warning: "column 3 was not used"},
	{name: "map.csv", content: "lat,lon\n50,8\n50,9\n51,8\n", area: 0.5, warning: "distances are in degrees"},
	{name: "titled.txt", content: "# Polygon (4 points)\n" + outerRows, area: 12},
	{name: "geopandas.csv", content: ",x,y,geometry\n0,0,0,POINT (0 0)\n1,4,0,POINT (4 0)\n2,4,3,POINT (4 3)\n", area: 6},
	{name: "level.txt", content: "0 0 0\n1 1 0\n2 0 0\n", area: 1},
	{name: "wide.csv", content: "0,5,0,5\n4,5,0,5\n0,5,3,5\n", err: "which of 4 columns"},
	{name: "half.csv", content: "x,y\n0,0\n4,\n0,3\n", err: "line 3: the row has only one of x and y"},
	{name: "two.xy", content: "0 0\n1 1\n", err: "needs at least 3"},
	{name: "bed.asc", content: "ncols 1\nnrows 1\n", err: "grid of measurements"},
	{name: "matrix.txt", content: "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 1 5\n3 1 5\n", err: "obstacle lcp"},
	{name: "coast.shp", content: "...", err: "convert it to GeoJSON"},
	{name: "empty.csv", content: " \n", err: "is empty"},
}

const (
	polygonJSON = `{"type": "Polygon", "coordinates": [[[0,0],[4,0],[4,3],[0,3],[0,0]], [[1,1],[2,1],[2,2],[1,2],[1,1]]]}`
	atlasJSON   = `{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"NAME": "Süd", "code": "S", "depth": NaN, "range": [-Infinity, Infinity]}, "geometry": ` + polygonJSON + `},
{"type": "Feature", "properties": null, "geometry": null},
{"geometry": {"coordinates": [[[[-1,0,9],[-2,0,9],[-2,1,9]]], [[[-3,0],[-7,0],[-3,-1]]]], "type": "MultiPolygon"},
 "type": "Feature", "properties": {"NAME": "Isles"}}]}`
)

var jsonSamples = []sample{
	{name: "polygon.geojson", content: polygonJSON, area: 11, edges: "hole1 holes outer"},
	{name: "typed.txt", content: edited(polygonJSON, "]]]}", "]],], // a note\n}"), area: 11},
	{name: "all.json", content: atlasJSON, area: 13.5, regions: "Isles Süd", warning: "--feature picks one"},
	{name: "name.json", content: atlasJSON, feature: "SU\u0308D", area: 11},
	{name: "property.json", content: atlasJSON, feature: "code=S", area: 11},
	{name: "part.json", content: atlasJSON, feature: "1:1", area: 11},
	{name: "legacy.json", content: edited(atlasJSON, "ü", "\xfc", `"S"`, `"C:\S"`), feature: "Süd", area: 11},
	{name: "rings.json", content: "[[[1,1],[2,1],[2,2]], [[0,0],[4,0],[4,3],[0,3]]]", area: 11.5},
	{name: "map.json", content: `{"type":"LineString","coordinates":[[8,50],[9,50],[8,51],[8,50]]}`, area: 0.5, warning: "degrees"},
	{name: "metres.json", content: `{"crs":{"properties":{"name":"EPSG:32632"}},"type":"Polygon","coordinates":[[[8,50],[9,50],[8,51]]]}`, area: 0.5},
	{name: "void.json", content: `{"geometries": [{"type": "Polygon", "coordinates": null}, ` + polygonJSON + "]}", area: 11},
	{name: "absent.json", content: atlasJSON, feature: "Isle", err: "such as Isles"},
	{name: "short.json", content: edited(polygonJSON, "[4,3]", "\n[4]"), err: "line 2, column 4: a position has 1 numbers"},
	{name: "null.json", content: edited(polygonJSON, "[4,3]", "[4,null]"), err: "a number is missing"},
	{name: "cut.json", content: polygonJSON[:60], err: "ends in the middle"},
	{name: "deep.json", content: strings.Repeat("[", 1000), err: "nested deeper than the limit"},
	{name: "topo.json", content: `{"type": "Topology", "arcs": []}`, err: "TopoJSON"},
}

const polygonWKT = "POLYGON ((0 0, 4 0, 4 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))"

var wktSamples = []sample{
	{name: "polygon.wkt", content: polygonWKT, area: 11},
	{name: "postgis.wkt", content: "SRID=4326;multipolygon z(((8 50 1,9 50 1,\n8 51 1,8 50 1)), EMPTY)", area: 0.5, warning: "degrees"},
	{name: "table.csv", content: "WKT,name\n\"" + polygonWKT + "\",yard\n\"TRIANGLE((0 0,-1 0,0 -1,0 0))\",tip\n", feature: "tip", area: 0.5},
	{name: "title.wkt", content: "A polygon (of sorts)\nPOLYGON\n(\n(0 0, 4 0, 0 3))", area: 6},
	{name: "lines.wkt", content: "MULTILINESTRING ((0 0, 4 0), (0 3, 4 0), (0 0, 0 3))", area: 6},
	{name: "circle.wkt", content: "CURVEPOLYGON (CIRCULARSTRING (-1 0, 1 0, -1 0))", area: math.Pi},
	{name: "arch.wkt", content: "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (-1 0, 0 1, 1 0), (1 0, 0 -1, -1 0)))", area: math.Pi/2 + 1},
	{name: "nested.txt", content: "GeometryCollection (Point (9 9), MultiPolygon Z (((0 0 1, 4 0 1, 0 3 1))))", area: 6, warning: "only polygons"},
	{name: "open.wkt", content: "LINESTRING (0 0, 4 0, 4 3)", err: "not closed: the curve ends at (0, 0), 5 away"},
	{name: "comma.wkt", content: edited(polygonWKT, "4 0,", "4 0"), err: "is a comma missing?"},
	{name: "cut.wkt", content: polygonWKT[:34], err: "the file ends"},
	{name: "point.wkt", content: "POINT (1 2)", err: "no polygon"},
}

const (
	squareNodes    = "4 2 0 1\n1 0 0 5\n2 2 0 5\n3 2 2 6\n4 0 2 6\n"
	squareSegments = "4 1\n1 1 2 7\n2 2 3 7\n3 3 4 8\n4 4 1 8\n"
	squareCells    = "2 3 1\n1 1 2 3 1.0\n2 1 4 3 2.5\n"
	framePoly      = `7 # numbered from 0
0 0 0
1 4 0
2 4 4
3 0 4
4 1 1
5 2 1
6 1 2
7 0
0 0 1
1 1 2
2 2 3
3 3 0
4 4 5
5 5 6
6 6 4
`
)

var polySamples = []sample{
	{name: "marked.poly", content: squareNodes + squareSegments + "0\n", area: 4, edges: "7 8"},
	{name: "hole.POLY", content: framePoly + "1\n0 1,25 1,25\n", area: 15.5},
	{name: "regions.poly", content: framePoly + "0\n2\n0 1.2 1.2 3 -1\n1 3 3 4.0 -1\n", area: 16, regions: "3 4"},
	{name: "split.poly", content: "0 2 0 1\n" + squareSegments + "0\n", beside: map[string]string{"split.NODE": squareNodes}, area: 4},
	{name: "alone.poly", content: "0 2 0 1\n" + squareSegments + "0\n", err: "must be in a .node file"},
	{name: "stray.poly", content: squareNodes + edited(squareSegments, "4 4 1", "4 4 0"), err: "line 10: there is no node 0"},
	{name: "huge.poly", content: "2000000000 2 0 0\n", err: "more than the limit"},
}

var nodeSamples = []sample{
	{name: "m.node", content: squareNodes, beside: map[string]string{"m.ele": squareCells}, area: 4, regions: "1 2.5"},
	{name: "m.ele", content: squareCells, beside: map[string]string{"m.node": squareNodes, "m.edge": squareSegments}, area: 4, edges: "7 8"},
	{
		name: "curved.ele", content: "1 6 0\n1 1 2 3 4 5 6\n", area: math.Pi * 25 / 4, warning: "higher order",
		beside: map[string]string{"curved.node": "6 2\n1 0 0\n2 5 0\n3 0 5\n4 3 4\n5 0 2.5\n6 2.5 0\n"},
	},
	{name: "hull.node", content: squareNodes, area: 4, warning: "convex hull"},
	{name: "tetgen.ele", content: "1 4 0\n1 1 2 3 4\n", beside: map[string]string{"tetgen.node": squareNodes}, err: "only triangles"},
	{name: "huge.node", content: "2000000000 2 0 0\n", err: "more than the limit of 40000000 nodes"},
}

func TestPointLists(t *testing.T)     { checkSamples(t, pointSamples) }
func TestGeoJSON(t *testing.T)        { checkSamples(t, jsonSamples) }
func TestWKT(t *testing.T)            { checkSamples(t, wktSamples) }
func TestPoly(t *testing.T)           { checkSamples(t, polySamples) }
func TestTriangleMeshes(t *testing.T) { checkSamples(t, nodeSamples) }

func FuzzPointList(f *testing.F) { fuzz(f, ".csv", pointSamples) }
func FuzzGeoJSON(f *testing.F)   { fuzz(f, ".json", jsonSamples) }
func FuzzWKT(f *testing.F)       { fuzz(f, ".wkt", wktSamples) }
func FuzzPoly(f *testing.F)      { fuzz(f, ".poly", polySamples) }

func FuzzTriangleMesh(f *testing.F) {
	f.Add(squareNodes, squareCells)
	f.Add(nodeSamples[2].beside["curved.node"], nodeSamples[2].content)
	path := f.TempDir() + "/fuzz.node"
	f.Fuzz(func(t *testing.T, nodeFile, eleFile string) {
		r := newReader(t.Context(), path, nil)
		if nodes, err := r.nodeFile(nodeFile, r.checkNodes); err == nil && r.elements(nodes, eleFile) == nil && r.Mesh == nil {
			t.Error("neither a mesh nor an error")
		}
	})
}
