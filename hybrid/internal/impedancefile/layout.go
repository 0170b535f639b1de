package impedancefile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tipring/tipring/internal/textfile"
)

var (
	dataRow     = regexp.MustCompile(`^[\s"']*[-+−]?[.,]?\d[\d.,eE+\-]*\s*[\pL°]{0,4}["']?[\s,;|]+["'(]*[-+−]?\.?\d`)
	commentMark = regexp.MustCompile(`^\s*(?:[#!*%]|//)+\s*`)
	closingLine = regexp.MustCompile(`(?i)^[\s"]*((\[?end|eof|stop)\b[^,;\t]*[\s,;"]*$|experimentaborted)`)
	// Gamry's instruments write settings and other tables before that of the impedance.
	gamryCurve = regexp.MustCompile(`^[\s"]*ZCURVE[\s,;"]+TABLE`)
	// A title keeps its unit and its sign, although spaces part them.
	spacedTitle = regexp.MustCompile(`(?:-\s+)?[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\]|/\s*[^\s(\[]+)[^\s(\[]*)*`)
)

// plainLayout rewrites what instruments add to a table: spaces as separators,
// a row of units and closing lines. Every line keeps its number. If the user has
// named the columns, it returns those as a header, and drops the file's own.
func plainLayout(path, text string, named []string) (header, rows string, err error) {
	lines := strings.Split(text, "\n")
	if start := slices.IndexFunc(lines, gamryCurve.MatchString); start >= 0 {
		clear(lines[:start+1])
	}
	first := firstRow(lines)
	if first < 0 {
		return strings.Join(named, ","), text, nil
	}
	for i := len(lines) - 1; i > first && (blank(lines[i]) || closingLine.MatchString(lines[i])); i-- {
		lines[i] = ""
	}
	separator := separatorOf(lines[first])
	spaced := separator == " "
	if spaced {
		separator = "\t"
		for i := first; i < len(lines); i++ {
			if commentMark.MatchString(lines[i]) {
				lines[i] = ""
			}
			lines[i] = strings.Join(strings.Fields(lines[i]), separator)
		}
	}
	if named != nil {
		clear(lines[:first])
		return strings.Join(named, separator), strings.Join(lines, "\n"), nil
	}
	title := above(lines, first)
	if title < 0 {
		return "", "", fmt.Errorf("%s: no header, so the columns could be parts or a magnitude and phase; "+
			"name them, as in file:%[1]s#frequency,re,im or #frequency,magnitude,phase", path)
	}
	if spaced {
		for _, i := range []int{above(lines, title), title} {
			if i >= 0 && !strings.Contains(lines[i], separator) {
				lines[i] = strings.Join(spacedTitle.FindAllString(commentMark.ReplaceAllString(lines[i], ""), -1), separator)
			}
		}
		// Spaces cannot show an empty cell, so a count that differs may be a shift.
		if titles, cells := strings.Count(lines[title], separator), strings.Count(lines[first], separator); titles != cells {
			return "", "", fmt.Errorf("%s:%d: %d headings over %d numbers; give each column one heading, or separate them by commas", path, title+1, titles+1, cells+1)
		}
	}
	if names := above(lines, title); names >= 0 {
		if joined, ok := withUnits(lines[names], lines[title], separator); ok {
			lines[names], lines[title] = joined, ""
		}
	}
	return "", strings.Join(lines, "\n"), nil
}

// firstRow returns the first of two rows in a run, or -1: one alone may be a date in a preamble.
func firstRow(lines []string) int {
	candidate := -1
	for i, line := range lines {
		switch {
		case blank(line) || commentMark.MatchString(line):
		case !dataRow.MatchString(line):
			candidate = -1
		case candidate >= 0:
			return candidate
		default:
			candidate = i
		}
	}
	return -1
}

func blank(line string) bool { return strings.Trim(line, " \t,;") == "" }

// above returns the nearest line before i that says something, or -1.
func above(lines []string, i int) int {
	for i--; i >= 0 && strings.Trim(lines[i], " \t,;#!*%-=") == ""; {
		i--
	}
	return i
}

func separatorOf(row string) string {
	for _, separator := range []string{"\t", ";", "|"} {
		if strings.Contains(strings.TrimSpace(row), separator) {
			return separator
		}
	}
	fields := strings.Fields(row)
	if len(fields) < 3 || slices.ContainsFunc(fields, func(field string) bool {
		_, err := textfile.Number(strings.TrimRightFunc(field, func(r rune) bool { return unicode.IsLetter(r) || r == '°' }))
		return err != nil || strings.HasSuffix(field, ",") || strings.HasPrefix(field, ",")
	}) {
		return ","
	}
	return " "
}

// withUnits puts a row of units into the titles above it, if it is one.
func withUnits(titleRow, unitRow, separator string) (string, bool) {
	titles, units := strings.Split(titleRow, separator), strings.Split(unitRow, separator)
	// A mark starts a comment, unless it fills a cell, as the unit of a count.
	if len(units) != len(titles) || commentMark.ReplaceAllString(units[0], "") != "" {
		units = strings.Split(commentMark.ReplaceAllString(unitRow, ""), separator)
	}
	known := 0
	for i, unit := range units {
		unit = strings.Trim(unit, ` "()[]`)
		if commentMark.ReplaceAllString(unit, "") == "" {
			continue
		}
		lower := strings.ToLower(plainText(unit))
		if i >= len(titles) || !isUnit(lower) && parseHeading(unit).quantity != nil {
			return "", false
		}
		if isUnit(lower) {
			known++
		}
		title, quote := strings.TrimSpace(titles[i]), ""
		if strings.HasPrefix(title, `"`) {
			title, quote = strings.TrimSuffix(title, `"`), `"`
		}
		titles[i] = title + " (" + unit + ")" + quote
	}
	return strings.Join(titles, separator), known > 0
}
