// Package mesh turns outlines into triangles fit for obstacle problems.
//
// Lumped linear elements give an M-matrix when no angle exceeds 90 degrees.
// [Triangulate] meshes a [Domain] that way, [Grid] cuts a rectangle into right
// triangles, and [New] accepts triangles made elsewhere. [Mesh.Refine] splits
// every triangle in four, which keeps every angle and gives a multilevel solver
// its levels.
//
// Every [Mesh] keeps these invariants:
//
//   - triangles run counter-clockwise and have positive area;
//   - every node belongs to a triangle, and every edge to one or two;
//   - a boundary edge has the domain on its left;
//   - nodes, or triangles, with nearby numbers form compact patches.
//
// A Mesh never changes and is safe for concurrent use. The slices that its
// methods return are lent: read them only.
package mesh
