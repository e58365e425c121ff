// Package angle decides when an angle is right, so that the quality report of
// a mesh and the signs of its matrix agree.
package angle

import "math"

// Right is the cotangent below which an acute angle counts as right.
const Right = 1e-12

const (
	// fileNoise covers generators whose structured meshes are good to 12 digits.
	fileNoise = 1e-9
	// rounding is the relative error of a coordinate after many splittings.
	rounding = 16 * 0x1p-52
	// maxSlack keeps an angle above 90.006 degrees obtuse at any offset.
	maxSlack = 1e-4
)

// Slack returns how far below zero rounding of coordinates can take the
// cotangent of a right angle at (x, y) whose shorter side has the given length.
func Slack(x, y, length float64) float64 {
	return min(fileNoise+rounding*max(math.Abs(x), math.Abs(y))/length, maxSlack)
}

// Delaunay reports whether two angles that face the same edge, given by their
// cotangents, sum to at most 180 degrees, within the slack of a right angle.
func Delaunay(cotA, cotB, slack float64) bool {
	smaller := min(math.Abs(cotA), math.Abs(cotB))
	return cotA+cotB >= -min(slack*(1+smaller*smaller), maxSlack*(1+smaller))
}
