// Package survey interpolates measured data: ESRI ASCII grids, and lists of x, y
// and a value. It never extrapolates or fills a gap, and its values stay between
// those of the nearest measurements, so positive data give a positive coefficient.
package survey
