// Package meshio reads outlines and meshes from files, and writes Gmsh meshes.
//
// [Read] chooses the format by the file's extension, in any letter case and
// looking past .gz, and by the content when the extension does not tell:
//
//	.poly               Triangle outline
//	.geojson .json      GeoJSON, or a bare array of rings
//	.wkt                well-known text
//	.csv .txt .xy       list of points
//	.dxf                drawing, text or binary
//	.msh                Gmsh mesh, versions 2 and 4, text or binary; FreeFEM mesh
//	.node .ele          Triangle mesh
//
// Whatever is guessed or left out is reported in [Geometry.Warnings].
// docs/formats.md describes each format.
package meshio
