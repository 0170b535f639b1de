package deck

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/notation"
)

// BareM matches 1M and 2M2, which look like megohms and are thousandths. Its groups are the digits on each side.
var BareM = regexp.MustCompile(`^([\d.]+)M(\d*)(?:(?i)ohms?|Ω)?$`)

// A number is digits, an exponent, a suffix, the decimals of 4k7, and a unit.
var number = regexp.MustCompile(`^(?i)` + notation.Digits + `(?:(meg|mil|[tgkmuµnpfr])(\d*))?([\pL°]*)`)

var units = []string{"", "ohm", "ohms", "ω", "r", "f", "h", "v", "a", "s", "hz", "sec", "volt", "volts", "vdc", "vac", "adc", "amp", "amps"}

// scanNumber reads the number that text starts with. Its length is 0 if there is none.
func scanNumber(text string) (value float64, unit string, length int, err error) {
	m := number.FindStringSubmatch(text)
	if m == nil {
		return 0, "", 0, nil
	}
	power, _ := notation.Power(m[3]) // r and mil have none
	value, ok := notation.Value(m[1], m[2], m[4], power)
	if !ok {
		return 0, "", 0, errNumber(m[0])
	}
	if strings.EqualFold(m[3], "mil") {
		value *= 25.4e-6
	}
	return value, strings.ToLower(m[5]), len(m[0]), nil
}

// mistyped reports whether the letters after a number look like digits, as in 6oo.
// SPICE passes over any others, such as those of 5mA or 1kohms.
func mistyped(unit string) bool {
	return !slices.Contains(units, unit) && strings.ContainsAny(unit[:1], "oil")
}

func errNumber(text string) error {
	return fmt.Errorf("%.40q is not a value; write one as 4.7k, 4k7, 100n or 1Meg", text)
}

// ParseNumber reads a number with its suffix and unit.
func ParseNumber(text string) (float64, error) {
	value, unit, ok := LaxNumber(text)
	if !ok || !slices.Contains(units, unit) {
		return 0, errNumber(text)
	}
	return value, nil
}

// LaxNumber allows any letters after a number, as SPICE does.
func LaxNumber(text string) (value float64, unit string, ok bool) {
	text, negative := strings.CutPrefix(text, "-")
	if !negative {
		text = strings.TrimPrefix(text, "+")
	}
	value, unit, length, err := scanNumber(text)
	if negative {
		value = -value
	}
	return value, unit, err == nil && length > 0 && length == len(text)
}
