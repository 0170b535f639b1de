package textfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Number parses a finite decimal number as people type it: with a Unicode
// minus, a leading plus, a decimal comma or grouped thousands. It refuses
// 1,234, which has two readings. The error quotes the text and gives the fix.
func Number(text string) (float64, error) {
	return notation{point: true}.parse(text)
}

// A notation says which mark is known to be decimal in the two forms that
// could also hold grouped thousands: 1.234 and 1,234.
type notation struct{ point, comma bool }

var errNotNumber = errors.New("not a number; write one such as 1020, -7.5 or 1.5e3, without a unit")

func (n notation) parse(text string) (float64, error) {
	value, err := n.value(plainCharacters(text))
	if err != nil {
		return 0, fmt.Errorf("%s: %w", quote(text), err)
	}
	return value, nil
}

func (n notation) value(s string) (float64, error) {
	if mark := doubtfulMark(s); mark == '.' && !n.point || mark == ',' && !n.comma {
		whole, rest, _ := strings.Cut(s, string(mark))
		return 0, fmt.Errorf("%q may mark decimals or thousands here; write %s%s or %s.%s0", string(mark), whole, rest, whole, rest)
	}
	s = strings.Replace(ungroup(s), ",", ".", 1)
	if !numeric(s) { // ParseFloat would take NaN, Inf and hexadecimal
		return 0, errNotNumber
	}
	value, err := strconv.ParseFloat(s, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, errors.New("too large a number; the limit is about 1e308")
	case err != nil:
		return 0, errNotNumber
	}
	return value, nil
}

// plainCharacters trims text and replaces typographic signs, spaces and digits.
func plainCharacters(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r < unicode.MaxASCII:
			return r
		case strings.ContainsRune("\u2212\u2010\u2011\u2012\u2013", r):
			return '-'
		case r == '’':
			return '\''
		case r >= '！' && r <= '～': // full-width forms
			return r - '！' + '!'
		case unicode.IsSpace(r):
			return ' '
		case unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, text))
}

func numeric(s string) bool {
	return strings.Trim(s, "0123456789+-.,eE") == ""
}

// doubtfulMark returns the mark in 1.234 or 1,234, and 0 for any other form.
func doubtfulMark(s string) rune {
	s = strings.TrimLeft(s, "+-")
	i := len(s) - 4
	if i < 1 || i > 3 || s[0] == '0' || s[i] != '.' && s[i] != ',' || !digits(s[:i]) || !digits(s[i+1:]) {
		return 0
	}
	return rune(s[i])
}

func digits(s string) bool {
	return strings.Trim(s, "0123456789") == ""
}

var grouped = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(?:` +
	`(?:([ '])\d{3})+(?:[.,]\d+)?|` +
	`(,)\d{3}(?:(?:,\d{3})+|(?:,\d{3})*\.\d+)|` +
	`(\.)\d{3}(?:(?:\.\d{3})+|(?:\.\d{3})*,\d+))$`)

// ungroup drops thousands separators where they can be nothing else.
func ungroup(s string) string {
	if !strings.ContainsAny(s, " '") && strings.Count(s, ".")+strings.Count(s, ",") < 2 {
		return s
	}
	m := grouped.FindStringSubmatch(s)
	if m == nil {
		return s
	}
	return strings.ReplaceAll(s, m[1]+m[2]+m[3], "")
}

// observe notes the decimal mark of a cell that shows it beyond doubt.
func (n *notation) observe(cell string) {
	s := plainCharacters(cell)
	if doubtfulMark(s) != 0 {
		return
	}
	if s = ungroup(s); numeric(s) && strings.Count(s, ".")+strings.Count(s, ",") == 1 && len(s) > 1 {
		n.point = n.point || strings.Contains(s, ".")
		n.comma = n.comma || strings.Contains(s, ",")
	}
}

// quote keeps a user's text to one short line in a message.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return strconv.Quote(text)
}
