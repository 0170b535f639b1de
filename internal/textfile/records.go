package textfile

import (
	"errors"
	"regexp"
	"strings"
	"unicode"
)

const maxCells = 16384 // as wide as a spreadsheet

// A scanner splits CSV text into records. encoding/csv either refuses a space
// beside a quote or, when lenient, lets an unclosed quote swallow the file.
type scanner struct {
	text      string // what is left
	line      int    // the line that text starts on
	separator byte
}

// record returns the next record's trimmed cells, less the empty ones at its end.
func (s *scanner) record(cells []string) ([]string, error) {
	cells = cells[:0]
	for count, more := 0, true; more; count++ {
		if count == maxCells {
			return nil, errors.New("more than the limit of 16384 columns")
		}
		cell, err := s.cell()
		if err != nil {
			return nil, err
		}
		cells = append(cells, strings.TrimFunc(cell, isBlank))
		if more = s.text != "" && s.text[0] == s.separator; s.text != "" {
			s.text = s.text[1:]
		}
	}
	s.line++
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, nil
}

// cell reads up to the next separator or line end.
func (s *scanner) cell() (string, error) {
	plain := s.text[:s.cellEnd(s.text)]
	if !strings.HasPrefix(strings.TrimLeftFunc(plain, isBlank), `"`) {
		s.text = s.text[len(plain):]
		return plain, nil
	}
	_, body, _ := strings.Cut(s.text, `"`)
	for i := 0; i < len(body); i++ {
		if body[i] != '"' {
			continue
		}
		rest := body[i+1:]
		if strings.HasPrefix(rest, `"`) {
			i++
			continue
		}
		end := s.cellEnd(rest)
		if strings.TrimFunc(rest[:end], isBlank) != "" {
			break
		}
		s.text = rest[end:]
		s.line += strings.Count(body[:i], "\n")
		return strings.ReplaceAll(body[:i], `""`, `"`), nil
	}
	return "", errors.New(`a quoted cell does not end at its closing quote; close it, and write "" for a quote inside it`)
}

func (s *scanner) cellEnd(text string) int {
	for i := range len(text) {
		if text[i] == s.separator || text[i] == '\n' {
			return i
		}
	}
	return len(text)
}

func (s *scanner) skipLine() {
	_, s.text, _ = strings.Cut(s.text, "\n")
	s.line++
}

// atComment reports whether the next line starts with #, ! or //.
func (s *scanner) atComment() bool {
	text := strings.TrimLeft(s.text, " ")
	if strings.HasPrefix(text, "#") {
		end := s.cellEnd(text)
		alone := end == len(text) || text[end] == '\n'
		return alone || !failedFormula.MatchString(text[:end])
	}
	return strings.HasPrefix(text, "!") || strings.HasPrefix(text, "//")
}

// failedFormula matches what spreadsheets put in place of a value, in any
// language: #DIV/0!, #NAME?, #N/A, ###. Such a row must not pass for a comment.
var failedFormula = regexp.MustCompile(`^#([\p{Lu}\d/_¡¿]+[!?]|N/?[ABDV]|##+) *$`)

// isBlank covers spaces and the invisible characters that pasting brings.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}
