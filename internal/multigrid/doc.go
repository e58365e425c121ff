// Package multigrid is the engine of package schwarz: multiplicative Schwarz on
// overlapping subdomains with corrections from coarse subspaces, in which the
// nodes in contact are cut out (truncated nonsmooth Newton multigrid; Graeser
// and Kornhuber, 2009).
//
// A [Hierarchy] holds what depends on the matrix alone, and a [Run] iterates on
// one problem. Every level states its equation as Ax + q = 0. Nothing here is
// proved: the engine only has to be fast, and its caller builds the bracket.
//
// Results do not depend on the number of threads. A hierarchy serves one sweep
// at a time, but any number of runs may take turns on it.
package multigrid
