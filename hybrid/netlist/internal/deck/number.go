package deck

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// BareM matches 1M and 2M2, which look like megohms and are thousandths. Its groups are the digits on each side.
var BareM = regexp.MustCompile(`^([\d.]+)M(\d*)(?:(?i)ohms?|Ω)?$`)

// A number is digits, an exponent, a suffix, the decimals of 4k7, and a unit.
var number = regexp.MustCompile(`^(?i)(\d+\.?\d*|\.\d+)(?:e([-+]?\d+))?(?:(meg|mil|[tgkmuµnpfr])(\d*))?([\pL°]*)`)

var powers = map[string]int{"t": 12, "g": 9, "meg": 6, "k": 3, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "p": -12, "f": -15}

var units = []string{"", "ohm", "ohms", "ω", "r", "f", "h", "v", "a", "s", "hz", "sec", "volt", "volts", "vdc", "vac", "adc", "amp", "amps"}

// scanNumber reads the number that text starts with. Its length is 0 if there is none.
func scanNumber(text string) (value float64, unit string, length int, err error) {
	m := number.FindStringSubmatch(text)
	if m == nil {
		return 0, "", 0, nil
	}
	digits, suffix, decimals := m[1], strings.ToLower(m[3]), m[4]
	exponent, _ := strconv.Atoi(m[2])
	if decimals != "" {
		digits += "." + decimals
	}
	// One rounding, so that 4.7u is the same number as 4.7e-6.
	value, err = strconv.ParseFloat(fmt.Sprintf("%se%d", digits, max(-999, min(exponent, 999))+powers[suffix]), 64)
	if err != nil {
		return 0, "", 0, errNumber(m[0])
	}
	if suffix == "mil" {
		value *= 25.4e-6
	}
	return value, strings.ToLower(m[5]), len(m[0]), nil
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

// FormatNumber writes a number with a suffix, in as few digits as read back the same.
func FormatNumber(value float64) string {
	suffixes := []string{"f", "p", "n", "u", "m", "", "k", "Meg", "G", "T"}
	size := math.Abs(value)
	if !(size >= 1e-15 && size < 1e15) || size >= 0.01 && size < 1000 {
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
	digits, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	sign, digits := digits[:strings.IndexAny(digits, "123456789")], strings.NewReplacer("-", "", ".", "").Replace(digits)
	whole := (exponent+15)%3 + 1
	digits += strings.Repeat("0", max(0, whole-len(digits)))
	return sign + strings.TrimSuffix(digits[:whole]+"."+digits[whole:], ".") + suffixes[(exponent+15)/3]
}
