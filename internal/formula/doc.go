// Package formula compiles the formulas of a problem file.
//
// A formula and the definitions that it names become one graph, in which equal
// subexpressions are shared and constants are folded. The graph is evaluated
// on batches of points: in floating point, with its slope in u, or in
// intervals. docs/formulas.md describes the language.
package formula
