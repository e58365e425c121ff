// Package run joins the stages behind the commands run, mesh and export:
//
//	file and flags -> formulas -> mesh -> solve -> summary and result files
//
// It refuses bad input as early as it can be seen, naming the key or flag at fault.
package run
