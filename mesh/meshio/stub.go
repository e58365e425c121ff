package meshio

import (
	"context"
	"errors"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"regexp"
)

const binaryDXF = "AutoCAD Binary DXF\r\n\x1a\x00"

var binaryGmsh = regexp.MustCompile(`\$MeshFormat\s+[\d.]+[ \t]+1[ \t]`)

func dxfCodePage(string) encoding.Encoding    { return charmap.Windows1252 }
func newBinaryTags(string) int                { return 0 }
func newTextTags(context.Context, string) int { return 0 }
func (r *reader) drawing(int) error           { return errors.New("DXF is not read yet") }
func (r *reader) gmsh(string) error           { return errors.New("Gmsh files are not read yet") }
