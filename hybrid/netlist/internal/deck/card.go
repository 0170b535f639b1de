// Package deck reads the text of a SPICE netlist: its lines, numbers,
// expressions, includes and definitions. It gives no part a meaning.
package deck

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Place is a line of a file.
type Place struct {
	File    string
	Line    int
	Dialect Dialect // of the file
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Errorf returns an error that starts with the place.
func (p Place) Errorf(format string, args ...any) error {
	return fmt.Errorf("%v: %w", p, fmt.Errorf(format, args...))
}

// Card is a line with its continuations, and without its comments.
type Card struct {
	Place
	Text string
	// Under is the branch of a .if that it lies in, or nil.
	Under *Branch
}

// Field is a word of a card, an equals sign, or all that braces or quotes hold.
type Field struct {
	Text  string
	Start int // in the card's text
}

// Is reports whether the field is one of the words, which are in lower case.
func (f Field) Is(words ...string) bool {
	for _, word := range words {
		if strings.EqualFold(f.Text, word) {
			return true
		}
	}
	return false
}

// Word processors and web pages put these in place of the plain characters.
var plain = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", "−", "-", "–", "-", "“", `"`, "”", `"`, "‘", "'", "’", "'")

var comment = regexp.MustCompile(`;|(^|\s)(\$(\s|$)|//)|^[*#]`)

// cards splits a file. With titled, its first line may be a title, as in SPICE.
func cards(file string, dialect Dialect, text string, titled bool) (all []Card, warnings []string) {
	var joined strings.Builder
	finish := func() {
		if len(all) > 0 {
			all[len(all)-1].Text = joined.String()
		}
		joined.Reset()
	}
	number, continued := 0, false
	for line := range strings.Lines(plain.Replace(text)) {
		number++
		line = strings.TrimSpace(line)
		first := titled && line != ""
		titled = titled && !first
		if strings.ContainsAny(line, ";$/*#") {
			if at := comment.FindStringIndex(line); at != nil {
				line = strings.TrimSpace(line[:at[0]])
			}
		}
		if line == "" || first && isTitle(line, number, text) {
			continue
		}
		at := Place{file, number, dialect}
		if first && number == 1 && line[0] != '.' {
			warnings = append(warnings, fmt.Sprintf("%v: read as a part, though SPICE takes the first line for a title; put a comment above it", at))
		}
		line, more := strings.CutSuffix(line, `\\`)
		line, plus := strings.CutPrefix(line, "+")
		if len(all) == 0 || !plus && !continued {
			finish()
			all = append(all, Card{Place: at})
		} else {
			joined.WriteByte(' ')
		}
		joined.WriteString(line)
		continued = more
	}
	finish()
	return all, warnings
}

var partLike = regexp.MustCompile(`(?i)^([rlcvik]\S*(\s+\S+){2}\s+(dc\s+|ac\s+)?[-+]?(\.?\d|\{)\S*|[eg]\S*(\s+\S+){4}\s+[-+]?(\.?\d|\{)\S*)(\s+\w+\s*=.*)?$`)

// isTitle tells a title from a first part, whose nodes the rest of the text names too.
func isTitle(line string, number int, text string) bool {
	words := strings.Fields(strings.ToLower(line))
	if line[0] == '.' {
		return false
	}
	if !partLike.MatchString(line) {
		return number == 1 || !strings.ContainsAny(words[0], "0123456789")
	}
	_, rest, _ := strings.Cut(text, "\n")
	others := strings.Fields(strings.ToLower(rest))
	return number == 1 && !slices.Contains(others, words[1]) && !slices.Contains(others, words[2]) && !strings.ContainsAny(words[0], "0123456789")
}

// Fields splits a card at spaces, commas and brackets.
func (c Card) Fields() (fields []Field) {
	for at := 0; at < len(c.Text); {
		r, size := utf8.DecodeRuneInString(c.Text[at:])
		if !separates(r) {
			size = fieldLength(c.Text[at:])
			fields = append(fields, Field{c.Text[at : at+size], at})
		}
		at += size
	}
	return fields
}

func separates(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == '(' || r == ')' }

// KiCad names a net after a pin, as in Net-(R1-Pad2).
var kiCadNet = regexp.MustCompile(`^(?i:net|unconnected)-\(\S*\)`)

func fieldLength(text string) int {
	switch text[0] {
	case '=':
		return 1
	case '"', '\'':
		if end := strings.IndexByte(text[1:], text[0]); end >= 0 {
			return end + 2
		}
		return len(text)
	}
	depth := 0
	for i, r := range text {
		switch {
		case r == '{' && i > 0 && depth == 0:
			return i
		case r == '{':
			depth++
		case r == '}' && depth == 1:
			return i + 1
		case r == '}' && depth > 0:
			depth--
		case depth == 0 && (separates(r) || r == '='):
			if r == '(' {
				return max(i, len(kiCadNet.FindString(text)))
			}
			return i
		}
	}
	return len(text)
}

// glued is a command with no space after it, as in .ends* or .if(.
var glued = regexp.MustCompile(`^(\.\w+)[*(]`)

// keyword returns a card's first word in lower case, and the rest.
func (c Card) keyword() (word, rest string) {
	end := strings.IndexFunc(c.Text, unicode.IsSpace)
	if m := glued.FindStringSubmatch(c.Text); m != nil {
		end = len(m[1])
	}
	if end < 0 {
		end = len(c.Text)
	}
	return strings.ToLower(c.Text[:end]), strings.TrimSpace(c.Text[end:])
}
