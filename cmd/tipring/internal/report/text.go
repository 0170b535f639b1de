package report

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

// Width is the most columns that a line of a report takes, on a terminal or in a pipe.
const Width = 100

// gap parts the columns of a table, and indents what carries on from the line above.
const gap = "  "

// OneLine keeps a user's text to one line, and its control codes out of the terminal.
func OneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")
}

// Paragraph folds text to [Width], indenting all but its first line, and ends it.
func Paragraph(text string) string {
	return strings.Join(fold(OneLine(text), Width, Width-len(gap)), "\n"+gap) + "\n"
}

// fold breaks text into lines: one of first columns, then the rest.
// It breaks between words, and cuts only a word that is longer than a line.
func fold(text string, first, rest int) (lines []string) {
	for width := first; uniseg.StringWidth(text) > width; width = rest {
		end := fitting(text, width)
		if space := lastBreak(text[:min(end+1, len(text))]); space > 0 {
			end = space
		}
		lines, text = append(lines, text[:end]), strings.TrimPrefix(text[end:], " ")
	}
	return append(lines, text)
}

// fitting returns how many bytes of text fit the width.
func fitting(text string, width int) (n int) {
	for letters := uniseg.NewGraphemes(text); letters.Next(); {
		if width -= letters.Width(); width < 0 && n > 0 {
			break
		}
		_, n = letters.Positions()
	}
	return n
}

// lastBreak finds the last space, or an earlier one that does not part a number from its sign or its unit.
func lastBreak(text string) int {
	last := strings.LastIndexByte(text, ' ')
	for space := last; space > 0; {
		before := strings.LastIndexByte(text[:space], ' ')
		word := text[before+1 : space]
		if _, err := strconv.ParseFloat(word, 64); err != nil && word != "≥" && word != "≤" {
			return space
		}
		space = before
	}
	return last
}

// Columns lines cells up within [Width]. Long cells are folded, and the
// columns that still do not fit follow as a second table, beside the first column again.
func Columns(indent string, rows [][]string) string {
	widths, room := widthsOf(rows), Width-len(indent)
	if narrow(widths, leastWidths(rows), room); span(widths) > room && len(widths) > 2 {
		n := len(widths) - 1
		for n > 2 && span(widths[:n]) > room {
			n--
		}
		var left, right [][]string
		for _, row := range rows {
			cut := min(n, len(row))
			left, right = append(left, row[:cut]), append(right, slices.Concat(row[:min(1, cut)], row[cut:]))
		}
		return Columns(indent, left) + "\n" + Columns(indent, right)
	}
	narrow(widths, slices.Repeat([]int{leastProse}, len(widths)), room) // cuts words, as the last resort
	var b strings.Builder
	for _, row := range rows {
		b.WriteString(rowText(indent, row, widths))
	}
	return b.String()
}

// headed is [Columns] with the first row in capitals.
func headed(rows [][]string) string {
	return Columns("", append([][]string{capitals(rows[0])}, rows[1:]...))
}

func capitals(headings []string) (upper []string) {
	for _, heading := range headings {
		upper = append(upper, strings.ToUpper(heading))
	}
	return upper
}

// widthsOf returns the widest cell of each column.
func widthsOf(rows [][]string) (widths []int) {
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], uniseg.StringWidth(OneLine(cell)))
		}
	}
	return widths
}

// span is the width of columns side by side.
func span(widths []int) int {
	total := len(gap) * (len(widths) - 1)
	for _, width := range widths {
		total += width
	}
	return total
}

// leastProse is the narrowest column in which folded words still read well.
const leastProse = 26

// leastWidths returns how narrow each column can be with no id, key or histogram cut.
func leastWidths(rows [][]string) []int {
	const longestWhole = 60
	least := slices.Repeat([]int{leastProse}, len(widthsOf(rows)))
	for _, row := range rows {
		for i, cell := range row {
			words := strings.Fields(cell)
			if !strings.ContainsFunc(cell, unicode.IsLetter) {
				words = []string{cell}
			}
			for _, word := range words {
				least[i] = max(least[i], min(uniseg.StringWidth(word), longestWhole))
			}
		}
	}
	return least
}

// narrow takes from the widest columns until they fit the room, or each is at its least.
func narrow(widths, least []int, room int) {
	for span(widths) > room {
		widest := -1
		for i, width := range widths {
			if width > least[i] && (widest < 0 || width > widths[widest]) {
				widest = i
			}
		}
		if widest < 0 {
			return
		}
		widths[widest]--
	}
}

// rowText folds each cell within its column.
func rowText(indent string, row []string, widths []int) string {
	var lines []string
	for i, cell := range row {
		start := len(indent) + span(widths[:i+1]) - widths[i]
		for n, part := range fold(OneLine(cell), widths[i], widths[i]) {
			if n == len(lines) {
				lines = append(lines, "")
			}
			if part != "" {
				lines[n] += strings.Repeat(" ", max(start-uniseg.StringWidth(lines[n]), 0)) + part
			}
		}
	}
	return strings.Join(lines, "\n") + "\n"
}
