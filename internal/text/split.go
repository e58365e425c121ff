package text

import (
	"strings"
	"unicode"
)

// blanks is the separator of a table whose cells are set apart by white space.
const blanks = ' '

// maxColumns bounds the cells of a row; the last one holds whatever is left.
const maxColumns = 1 << 14

func isBlank(c rune) bool { return c == ' ' || c == '\t' || c > unicode.MaxASCII && unicode.IsSpace(c) }

// split appends the cells of a row, trimmed and unquoted, less any empty ones at
// its end. It reports whether the row ends within quotes. encoding/csv cannot
// split at runs of blanks, and allocates for each row.
func split(cells []string, row string, separator byte) (_ []string, open bool) {
	row = bare(row)
	for row != "" && len(cells) < maxColumns {
		row = strings.TrimLeftFunc(row, func(c rune) bool { return isBlank(c) && (c != '\t' || separator != '\t') })
		quoted := ""
		if strings.HasPrefix(row, `"`) {
			quoted, row, open = unquote(row[1:])
		}
		end := len(row)
		if separator == blanks {
			if at := strings.IndexFunc(row, isBlank); at >= 0 {
				end = at
			}
		} else if at := strings.IndexByte(row, separator); at >= 0 {
			end = at
		}
		cells = append(cells, strings.TrimSpace(quoted+row[:end]))
		if row = row[end:]; separator != blanks && row != "" {
			row = row[1:]
		}
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, open
}

// unquote cuts s at the first quote that is not doubled.
func unquote(s string) (cell, rest string, open bool) {
	for end := 0; ; end += 2 {
		at := strings.IndexByte(s[end:], '"')
		if at < 0 {
			return s, "", true
		}
		if end += at; !strings.HasPrefix(s[end+1:], `"`) {
			return strings.ReplaceAll(s[:end], `""`, `"`), s[end+1:], false
		}
	}
}

// bare removes a comment after a row's last number, and the brackets of a row
// that was copied from a program, such as "(1, 2),".
func bare(row string) string {
	for _, sign := range []string{"#", "//", "% ", "! "} {
		if at := strings.Index(row, sign); at > 0 && isBlank(rune(row[at-1])) && !isFormulaError(row[at:]) {
			if before := strings.TrimRight(row[:at], " \t,;)]"); before != "" && isDigit(before[len(before)-1]) {
				row = row[:at]
			}
		}
	}
	if inner := strings.TrimLeft(row, " "); inner != "" && (inner[0] == '(' || inner[0] == '[') {
		inner = strings.TrimRight(strings.TrimLeft(inner, "(["), " \t,;)]")
		if !strings.ContainsAny(inner, "()[]") {
			return inner
		}
	}
	return row
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// isFormulaError reports whether s starts with what a spreadsheet shows for a failed formula.
func isFormulaError(s string) bool {
	for _, name := range []string{"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"} {
		if strings.HasPrefix(s, name) {
			return true
		}
	}
	return false
}

// numeric reports whether a cell is a number under either decimal mark.
func numeric(cell string) bool {
	if _, ok := localNumber(cell, '.'); ok {
		return true
	}
	_, ok := localNumber(cell, ',')
	return ok
}

func countNumbers(cells []string) (count int) {
	for _, cell := range cells {
		if numeric(cell) {
			count++
		}
	}
	return count
}

// chooseSeparator returns the separator that gives the most rows of one width
// with two numbers or more, and of those the one that leaves the fewest words.
func chooseSeparator(sample []Row) byte {
	best, bestRows, bestWords := byte(blanks), 0, 0
	var cells []string
	for _, separator := range []byte{'\t', ';', '|', ',', blanks} {
		widths, rows, words := map[int]int{}, 0, 0
		for _, row := range sample {
			cells, _ = split(cells[:0], row.text, separator)
			if numbers := countNumbers(cells); numbers >= 2 {
				widths[len(cells)]++
				rows, words = max(rows, widths[len(cells)]), words+len(cells)-numbers
			}
		}
		// Blanks also split "a, 1, 2 3" in some way, so a few short rows must not tip the balance.
		if separator == blanks && best != blanks && best != '\t' && words >= bestWords && rows < 2*bestRows {
			break
		}
		if rows > bestRows || rows == bestRows && words < bestWords {
			best, bestRows, bestWords = separator, rows, words
		}
	}
	return best
}
