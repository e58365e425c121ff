// Package triangulation turns an outline into triangles with acute angles.
//
// [NewGraph] joins the outline's edges into a planar graph. [Graph.Triangulate]
// builds its constrained Delaunay triangulation, which is also how an invalid
// outline is found out. [Mesh.Refine] adds nodes until sizes and small angles
// are right, and [Mesh.Repair] removes the obtuse angles by local search.
// [Mesh.Conform] alone gives the weaker property that an M-matrix needs.
package triangulation
