package textfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Column is one that the caller wants from a table. A heading matches its
// name or an alias whatever the case, spaces and punctuation, with or without
// its part in brackets: "Length (km)" matches length_km, and also length.
type Column struct {
	Name     string
	Aliases  []string
	Required bool
	// Rank, if set, judges headings in place of the name and aliases: 0 for one
	// that is not this column's. Of those that are, the highest is taken.
	Rank func(heading string) int
}

// The header is sought this far into a file, below any title or preamble.
const (
	headerLines = 200
	headerBytes = 1 << 18
)

var (
	separatorLine = regexp.MustCompile(`(?i)^"?sep=([\t -~])"?[,;\t ]*\n`)
	bracketed     = regexp.MustCompile(`[(\[{]([^()\[\]{}]*)[)\]}]`)
)

// A header is a line taken for the headings.
type header struct {
	cells []string
	line  int
	body  scanner // at the first row
	score int
}

// findHeader returns the line and separator that match the most columns.
func findHeader(text string, firstLine int, columns []Column) header {
	start, separators := scanner{text: text, line: firstLine}, ",;\t|"
	if m := separatorLine.FindStringSubmatch(text); m != nil {
		start.skipLine()
		separators = m[1]
	}
	end := min(len(text), headerBytes)
	var best header
	for ; start.line <= headerLines && len(text)-len(start.text) < end; start.skipLine() {
		for _, separator := range []byte(separators) {
			window := start.text[:end-(len(text)-len(start.text))]
			s := scanner{window, start.line, separator}
			cells, err := s.record(nil)
			if err != nil {
				continue
			}
			s.text = start.text[len(window)-len(s.text):]
			if score := headerScore(cells, columns, start.atComment()); score > best.score {
				best = header{cells, start.line, s, score}
			}
		}
	}
	return best
}

// headerScore ranks lines by the columns that they name. A comment can be the
// header, as NumPy writes it, but loses a tie, and so does a one-cell title.
func headerScore(cells []string, columns []Column, comment bool) int {
	named := map[int]bool{}
	for _, cell := range cells {
		if c := matchColumn(cell, columns); c >= 0 {
			named[c] = true
		}
	}
	score := 4 * len(named)
	if score > 0 && !comment {
		score += 2
	}
	if score > 0 && len(cells) > 1 {
		score++
	}
	return score
}

// matchColumn returns the index of the column that a heading names, or -1.
func matchColumn(heading string, columns []Column) int {
	if !strings.ContainsFunc(heading, unicode.IsLetter) {
		return -1
	}
	if i := slices.IndexFunc(columns, func(c Column) bool { return c.Rank != nil && c.Rank(heading) > 0 }); i >= 0 {
		return i
	}
	for _, spelling := range []string{heading, bracketed.ReplaceAllString(heading, "")} {
		want := key(spelling)
		matches := func(name string) bool { return key(name) == want }
		for i, c := range columns {
			if want != "" && c.Rank == nil && (matches(c.Name) || slices.ContainsFunc(c.Aliases, matches)) {
				return i
			}
		}
	}
	return -1
}

func key(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, plainCharacters(heading))
}

// positions maps each column's name to its cell.
func (h header) positions(columns []Column) (map[string]int, error) {
	positions, best := map[string]int{}, make([]int, len(columns))
	for _, cell := range h.cells {
		if c := matchColumn(cell, columns); c >= 0 && columns[c].Rank != nil {
			best[c] = max(best[c], columns[c].Rank(cell))
		}
	}
	for i, cell := range h.cells {
		c := matchColumn(cell, columns)
		if c < 0 || best[c] > 0 && columns[c].Rank(cell) < best[c] {
			continue
		}
		name := columns[c].Name
		if first, ok := positions[name]; ok {
			return nil, fmt.Errorf("%s and %s are both the column %s; remove or rename one", quote(h.cells[first]), quote(cell), name)
		}
		positions[name] = i
	}
	for _, c := range columns {
		if _, ok := positions[c.Name]; c.Required && !ok {
			return nil, fmt.Errorf("no column %s in the header %s; add it", c.Name, quote(strings.Join(h.cells, ", ")))
		}
	}
	return positions, nil
}
