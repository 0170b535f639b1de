package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
)

// WriteText prints a row for each test, and the verdict.
func (s *Suite) WriteText(w io.Writer) error {
	var listed, folded []measure.Result
	for _, r := range s.Tests {
		if s.Fold && r.Margin == nil && r.Pass && r.NotShown == "" {
			folded = append(folded, r)
		} else {
			listed = append(listed, r)
		}
	}
	var b strings.Builder
	b.WriteString(s.tableText(listed) + foldedLine(folded) + "\n")
	for _, section := range slices.Concat(s.movesSection(), s.swingSection()) {
		section.writeText(&b)
	}
	for _, note := range slices.Concat(s.footnotes(), s.assumedNotes(), s.oscillationNotes(), s.subjectNotes(), []string{s.Verdict()}) {
		b.WriteString(Paragraph(note))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// assumedNotes names the targets when a test that rests on them fails, since they may be the fault.
func (s *Suite) assumedNotes() []string {
	rests := []string{"q552.return-loss", "q552.loss.in", "q552.loss.out", "q552.tbrl"}
	if len(s.Assumed) == 0 || s.count(func(r measure.Result) bool { return !r.Pass && slices.Contains(rests, r.ID) }) == 0 {
		return nil
	}
	return []string{"If the card is built for other targets than these, --set them: " + strings.Join(s.Assumed, ", ")}
}

// The columns of [Suite.cells]. The text has the test's name in the place of its clause.
const (
	idColumn = iota
	nameColumn
	worstColumn
	whereColumn
	limitColumn
	marginColumn
	firstCornerColumn
)

// tableText keeps a test's id, name, reading, margin and verdict on one line, for grep.
// Under the name go its clause, the cells that there is no room for, and its remarks.
func (s *Suite) tableText(results []measure.Result) string {
	headings := append(s.headings(), "Verdict")
	headings[nameColumn] = "Name"
	rows := [][]string{capitals(headings)}
	for _, r := range results {
		row := append(s.cells(r), verdictWord(r))
		row[nameColumn] = TestName(r.ID)
		rows = append(rows, row)
	}
	widths, moved := s.makeRoom(widthsOf(rows))

	var b strings.Builder
	b.WriteString(rowText("", without(rows[0], moved), widths))
	for i, r := range results {
		row := rows[i+1]
		b.WriteString(rowText("", without(row, moved), widths))
		if s.Fold && r.Pass && r.NotShown == "" && gradeMarks[r.Grade] == "" {
			continue
		}
		details := []string{r.Clause}
		for _, column := range moved {
			if row[column] != "-" {
				details = append(details, detailLabel(headings, column)+" "+row[column])
			}
		}
		details = slices.DeleteFunc(append(details, remarks(r)), func(text string) bool { return text == "" })
		b.WriteString(rowText("", []string{"", strings.Join(details, "; ")}, []int{widths[idColumn], Width - widths[idColumn] - len(gap)}))
	}
	return b.String()
}

// makeRoom moves columns under the row, the least needed first, until the names can be read.
// It returns the widths of those that stay.
func (s *Suite) makeRoom(all []int) (widths, moved []int) {
	var corners, change []int
	for i := range s.cornerHeadings() {
		corners = append(corners, firstCornerColumn+i)
	}
	if s.Earlier != nil {
		change = []int{firstCornerColumn + len(corners)}
	}
	where, limit := []int{whereColumn}, []int{whereColumn, limitColumn}
	for _, moved = range [][]int{nil, where, limit, slices.Concat(limit, corners), slices.Concat(limit, corners, change)} {
		widths = without(all, moved)
		widths[nameColumn] -= max(span(widths)-Width, 0)
		if widths[nameColumn] >= min(all[nameColumn], leastProse) {
			break
		}
	}
	widths[nameColumn] = max(widths[nameColumn], len("NAME"))
	return widths, moved
}

func detailLabel(headings []string, column int) string {
	switch column {
	case whereColumn:
		return "at"
	case limitColumn:
		return "limit"
	}
	return headings[column] + ":"
}

func without[T any](row []T, columns []int) (kept []T) {
	for i, cell := range row {
		if !slices.Contains(columns, i) {
			kept = append(kept, cell)
		}
	}
	return kept
}

// foldedLine stands for the rows of tests that have no limit.
func foldedLine(results []measure.Result) string {
	var families []string
	for _, r := range results {
		if name, _, _ := strings.Cut(r.ID, "."); !slices.Contains(families, name) {
			families = append(families, name)
		}
	}
	if len(results) == 0 {
		return ""
	}
	return Paragraph(fmt.Sprintf("and %d more with no limit (%s); --all lists them, and every limit", len(results), strings.Join(families, ", ")))
}
