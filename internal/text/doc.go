// Package text is the one place where input files are read and decoded.
//
// [Read] gives a file as UTF-8 with \n line ends, however it was saved. [Lines]
// and [Number] take it apart, and [ParseTable] reads columns of numbers as
// spreadsheets and scripts write them.
package text
