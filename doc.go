// Package obstacle solves obstacle problems in the plane, and proves how close
// its answer is to the discrete solution. The problem is to find u between a
// lower and an upper obstacle such that, wherever it touches neither,
//
//	u_t - div(diffusion grad u) + velocity . grad u = source(x, y, t, u)
//
// [Solve] joins the stages, which can also be called one by one:
//
//	mesh.Triangulate -> fem.Assemble -> schwarz.Solve
//
// It adds time steps, obstacles that depend on u, an estimate of the mesh error
// and adaptive meshing. Package output draws and writes its [Result].
//
// A certified result has a bracket, Sub and Super, that [ncp.Verify] has proved
// to enclose a solution of the discrete problem as assembled, rounding included.
// The distance from there to the differential equation's solution is only estimated.
package obstacle
