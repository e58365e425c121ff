// Package fem discretises an obstacle problem on a mesh. The problem is to find
// u between Lower and Upper such that, wherever it touches neither,
//
//	-div(Diffusion grad u) + Velocity . grad u = Source(x, y, t, u)
//
// [Assemble] turns it into a complementarity problem for the nodes that have no
// Dirichlet value, and [System.Solution] turns the answer back into nodal fields.
//
// The elements are linear and their mass is lumped, so a source that depends on
// u couples no two nodes. Diffusion and velocity are taken at the centroid of
// each triangle, so they may jump along edges, and drift is fitted exponentially
// along each edge (Xu and Zikatanov, 1999). On a Delaunay mesh with no obtuse
// angle facing the boundary, no off-diagonal entry is positive, whatever the
// coefficients. Without drift the matrix is symmetric to the bit.
//
// The error is of second order on a smooth problem. Where the speed times the edge
// length far exceeds the diffusion, it is of first order: the fitting then adds a
// diffusion of about half that product, which smears across the flow as well.
package fem
