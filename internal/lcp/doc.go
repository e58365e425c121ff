// Package lcp is the work of "obstacle lcp": it reads a complementarity problem
// from files, chooses between the solvers of ncp and schwarz, and sums up.
package lcp
