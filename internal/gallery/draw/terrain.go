package main

import (
	"bytes"
	"fmt"
	"math"
)

// terrain returns a synthetic spoil heap, 120 m by 80 m, as an ESRI ASCII grid.
func terrain() []byte {
	const columns, rows, cell = 61, 41, 2
	var grid bytes.Buffer
	fmt.Fprintf(&grid, "ncols %d\nnrows %d\nxllcenter 0\nyllcenter 0\ncellsize %d\n", columns, rows, cell)
	for row := rows - 1; row >= 0; row-- {
		for column := range columns {
			fmt.Fprintf(&grid, "%.2f ", height(float64(cell*column), float64(cell*row)))
		}
		grid.Bytes()[grid.Len()-1] = '\n'
	}
	return grid.Bytes()
}

// height is three tips, ribbed by gullies, on a gentle slope.
func height(x, y float64) float64 {
	z := 0.02*x + 0.01*y
	for i, tip := range []struct{ x, y, radius, height float64 }{{34, 42, 17, 9}, {84, 50, 15, 11}, {72, 22, 10, 5}} {
		r := math.Hypot(x-tip.x, y-tip.y) / tip.radius
		ribs := 1 + 0.1*r*r*math.Sin(5*math.Atan2(y-tip.y, x-tip.x)+float64(i))
		z += tip.height * math.Exp(-r*r) * ribs
	}
	return z
}
