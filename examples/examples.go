// Package examples embeds the gallery's problem files for "obstacle init".
package examples

import "embed"

//go:generate go run ../internal/gallery/draw

// Files holds the problem files, NAME.toml, and the data files that they name.
//
//go:embed *.toml *.asc
var Files embed.FS
