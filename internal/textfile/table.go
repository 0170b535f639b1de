package textfile

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A Table is a CSV file with a header and at least one row. It keeps only the
// file's text, and splits rows as they are asked for.
type Table struct {
	path      string
	header    header
	positions map[string]int
	notation  notation
	rows      int
}

// ReadTable reads a CSV file of at most maxBytes. Cells may be separated by
// commas, semicolons, tabs or bars, or as a "sep=" line says. Whatever stands
// above the header is skipped, as are empty rows, comments and other columns.
func ReadTable(path string, maxBytes int64, columns []Column) (*Table, error) {
	text, err := Read(path, maxBytes)
	if err != nil {
		return nil, err
	}
	return ParseTable(path, text, columns)
}

// ParseTable is [ReadTable] for text that [Read] returned.
func ParseTable(path, text string, columns []Column) (*Table, error) {
	return parseTableFrom(path, text, 1, columns)
}

// ParseRows is [ParseTable] for text whose header is given apart.
func ParseRows(path, header, rows string, columns []Column) (*Table, error) {
	return parseTableFrom(path, header+"\n"+rows, 0, columns)
}

func parseTableFrom(path, text string, firstLine int, columns []Column) (*Table, error) {
	t := &Table{path: path, header: findHeader(text, firstLine, columns)}
	if t.header.cells == nil {
		var names []string
		for _, c := range columns {
			if c.Rank == nil || c.Required {
				names = append(names, c.Name)
			}
		}
		return nil, fmt.Errorf("%s: no header; start with a line that names the columns (%s), separated by commas",
			path, strings.Join(names, ", "))
	}
	var err error
	if t.positions, err = t.header.positions(columns); err != nil {
		return nil, fmt.Errorf("%s:%d: %w", path, t.header.line, err)
	}
	if err := t.survey(); err != nil {
		return nil, err
	}
	return t, nil
}

// survey checks and counts the rows, and settles the decimal mark.
func (t *Table) survey() error {
	var seen notation
	var row Row
	for s := t.header.body; ; t.rows++ {
		var err error
		if row, err = t.next(&s, row.cells); err != nil {
			return fmt.Errorf("%s:%d: %w", t.path, row.Line, err)
		}
		if len(row.cells) == 0 {
			break
		}
		for _, cell := range row.cells {
			seen.observe(cell)
		}
	}
	if t.rows == 0 {
		return fmt.Errorf("%s:%d: no rows below the header; add at least one", t.path, t.header.line)
	}
	switch {
	case seen.point != seen.comma:
		t.notation = seen
	case !seen.point: // no cell tells, so go by the separator's custom
		semicolons := t.header.body.separator == ';'
		t.notation = notation{point: !semicolons, comma: semicolons}
	}
	return nil
}

// next returns the next row, which has no cells at the end of the file.
func (t *Table) next(s *scanner, cells []string) (Row, error) {
	for s.text != "" {
		row := Row{Line: s.line, table: t}
		if s.atComment() {
			if t.labelled(*s) {
				return row, errors.New(`a row or a comment? Remove the "#" for a row, or put a space after it for a comment`)
			}
			s.skipLine()
			continue
		}
		var err error
		if cells, err = s.record(cells); err != nil {
			return row, err
		}
		if len(cells) > len(t.header.cells) {
			return row, fmt.Errorf("%d cells under %d headings; name every column, and quote any cell that holds %q",
				len(cells), len(t.header.cells), string(s.separator))
		}
		// The header comes again where files were joined.
		if len(cells) > 0 && !slices.Equal(cells, t.header.cells) {
			row.cells = cells
			return row, nil
		}
	}
	return Row{}, nil
}

// labelled reports whether a line that starts like a comment could be a row
// with a label such as #1 in a column of the user's own.
func (t *Table) labelled(s scanner) bool {
	if len(s.text) < 2 || s.text[0] != '#' || !digits(s.text[1:2]) {
		return false
	}
	for _, position := range t.positions {
		if position == 0 {
			return false
		}
	}
	line, _, _ := strings.Cut(s.text, "\n")
	return strings.IndexByte(line, s.separator) >= 0
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.rows }

// Has reports whether the file has the named column.
func (t *Table) Has(column string) bool {
	_, ok := t.positions[column]
	return ok
}

// Unused returns the headings that name none of the columns.
func (t *Table) Unused() (headings []string) {
	used := slices.Collect(maps.Values(t.positions))
	for i, heading := range t.header.cells {
		if heading != "" && !slices.Contains(used, i) {
			headings = append(headings, heading)
		}
	}
	return headings
}

// Headings returns every heading, as the file spells it.
func (t *Table) Headings() []string { return slices.Clone(t.header.cells) }

// Header returns a column's heading as the file spells it, or "" without one.
func (t *Table) Header(column string) string {
	return Row{table: t, cells: t.header.cells}.Text(column)
}

// Unit returns the last part in brackets of a column's heading, or "". The
// caller must check it: "Frequency (kHz)" matches the same column as "Frequency".
func (t *Table) Unit(column string) string {
	parts := bracketed.FindAllStringSubmatch(t.Header(column), -1)
	if parts == nil {
		return ""
	}
	return strings.TrimSpace(parts[len(parts)-1][1])
}

// Rows yields the rows in order.
func (t *Table) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		s := t.header.body
		for range t.rows {
			row, _ := t.next(&s, make([]string, 0, 4)) // survey met no error
			if !yield(row) {
				return
			}
		}
	}
}

// A Row is one record of a Table. Its methods take a Column's Name.
type Row struct {
	Line  int // in the file, from 1
	table *Table
	cells []string
}

// Text returns a cell, trimmed. It is "" if the cell or its column is absent.
func (r Row) Text(column string) string {
	if i, ok := r.table.positions[column]; ok && i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

// Number returns a cell's value. The rest of the file decides whether 1,234
// and 1.234 hold a decimal mark; where it may not be one, they are refused.
func (r Row) Number(column string) (float64, error) {
	text := r.Text(column)
	if text == "" {
		return 0, r.Errorf(column, "the cell is empty; give it a number")
	}
	value, err := r.table.notation.value(plainCharacters(text))
	if err != nil {
		return 0, r.Errorf(column, "%w", err)
	}
	return value, nil
}

// Measurement returns a cell's value times the size of the unit after it or, if
// it has none, times scale. The keys of units are in lower case.
func (r Row) Measurement(column string, units map[string]float64, scale float64) (float64, error) {
	text := r.Text(column)
	digits := strings.TrimRightFunc(text, func(r rune) bool { return unicode.IsLetter(r) || r == '°' })
	unit := norm.NFKC.String(text[len(digits):])
	if size := units[strings.ToLower(unit)]; size != 0 && unit != "mHz" {
		if value, err := r.table.notation.value(plainCharacters(digits)); err == nil {
			return value * size, nil
		}
	}
	value, err := r.Number(column)
	return value * scale, err
}

// Errorf returns an error about a cell, as file:line: column: "value": message.
func (r Row) Errorf(column, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s: %s: %w", r.table.path, r.Line, column, quote(r.Text(column)), fmt.Errorf(format, args...))
}
