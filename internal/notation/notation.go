// Package notation reads and writes values with a prefix, such as 4.7k, 4k7,
// 150nF and 1Meg, for impedances, for the parts of a schematic and for netlists.
//
// A bare M is mega to most people, milli to SPICE and a metre in a length. So it
// is never taken in silence: see [BareM].
package notation

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Digits is a pattern with two groups: a number without a sign, and its exponent.
const Digits = `(\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d+))?`

// prefixes rise by thousands, from femto.
var prefixes = []string{"f", "p", "n", "u", "m", "", "k", "Meg", "G", "T"}

const leastPower = -15

var micro = strings.NewReplacer("µ", "u", "μ", "u")

// Power returns the power of ten that a prefix stands for, in either case.
func Power(prefix string) (power int, known bool) {
	prefix = micro.Replace(strings.ToLower(prefix))
	for i, p := range prefixes {
		if strings.EqualFold(p, prefix) {
			return leastPower + 3*i, true
		}
	}
	return 0, false
}

// Value joins the groups of [Digits], the decimals of 4k7 and a prefix's power. It rounds
// once, so that 4.7u is the same number as 4.7e-6. It fails if that is too large, or has two points.
func Value(digits, exponent, decimals string, power int) (value float64, ok bool) {
	if decimals != "" {
		digits += "." + decimals
	}
	tens, _ := strconv.Atoi(exponent) // none is 0
	value, err := strconv.ParseFloat(fmt.Sprintf("%se%d", digits, max(-999, min(tens, 999))+power), 64)
	return value, err == nil
}

// ErrBareM is the refusal of a part's value, which has no one likely meaning.
var ErrBareM = errors.New("a thousandth to SPICE")

var bareM = regexp.MustCompile(`(\d*\.?\d+\.?(?:[eE][-+]?\d+)?)[\s\p{Zs}]*M(\d*)(?:$|[^\pL\d])`)

// BareM warns if a key's value has a number such as 1M or 2M2: metres if the key is in
// km, and otherwise mega. It is for lengths and impedances, since a part refuses one.
func BareM(key, text string) (warnings []string) {
	m, meant := bareM.FindStringSubmatch(text), "Meg"
	if m == nil || strings.Contains(strings.ToLower(text), "file:") {
		return nil
	}
	if strings.HasSuffix(key, "_km") {
		meant = "m"
	}
	return []string{fmt.Sprintf("%.80q: a bare M may be mega, milli or metres, and is read here as %.50s%s; write that", text, strings.TrimSuffix(m[1]+"."+m[2], "."), meant)}
}

// Format writes a value with a prefix, in as few digits as read back the same.
func Format(value float64) string {
	if size := math.Abs(value); !(size >= 1e-15 && size < 1e15) || size >= 0.01 && size < 1000 {
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
	_, exponent := scientific(value)
	i := (exponent - leastPower) / 3
	return In(value, leastPower+3*i) + prefixes[i]
}

// In writes a value in units of a power of ten. It moves the point, which unlike a division cannot round.
func In(value float64, power int) string {
	switch {
	case value == 0 || math.IsNaN(value) || math.IsInf(value, 0):
		return fmt.Sprint(value)
	case value < 0:
		return "-" + In(-value, power)
	}
	digits, exponent := scientific(value)
	whole := exponent - power + 1
	digits = strings.Repeat("0", max(0, 1-whole)) + digits + strings.Repeat("0", max(0, whole-len(digits)))
	return strings.TrimSuffix(digits[:max(whole, 1)]+"."+digits[max(whole, 1):], ".")
}

func scientific(value float64) (digits string, exponent int) {
	digits, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	exponent, _ = strconv.Atoi(power)
	return strings.Replace(digits, ".", "", 1), exponent
}

// Round returns the number that the first digits of x would be read as.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it has just been printed
	return rounded
}
