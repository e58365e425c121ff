// Package output draws solutions and writes them for other programs.
//
//	err := output.WriteSVG(ctx, file, solution, nil)
//
// Pictures are SVG 1.1 and stay under 2 MB whatever the mesh: detail too fine to
// see is thinned out. Data files (VTK, CSV, GeoJSON) keep every node and digit.
// [Iterates] and [Steps] record a run in bounded memory, to be drawn afterwards.
//
// The same input gives the same bytes. A writer returns the first error of its
// io.Writer, or that of its context, and what it wrote until then is incomplete.
// It buffers its own output, keeps no argument and changes none.
package output
