package textfile

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
)

// KmPerUnit holds the units of length, by their spellings in lower case.
var KmPerUnit = func() map[string]float64 {
	units := map[string]float64{}
	for spellings, km := range map[string]float64{
		"km kilometre kilometres kilometer kilometers": 1, "m metre metres meter meters": 1e-3,
		"ft foot feet": 0.3048e-3, "kft kf kilofeet": 0.3048, "mi mile miles": 1.609344,
	} {
		for unit := range strings.FieldsSeq(spellings) {
			units[unit] = km
		}
	}
	return units
}()

// Length returns kilometres, from a number of them or one with a unit: 9kft, 500 m.
func Length(text string) (km float64, err error) { return LengthIn(text, 1) }

// LengthIn is [Length] where a bare number counts units of bareKm.
func LengthIn(text string, bareKm float64) (km float64, err error) {
	digits, scale := CutLengthUnit(text)
	if scale == 0 {
		scale = bareKm
	}
	// Nobody gives a loop to a thousandth of a foot, so 9,000 ft is nine thousand.
	if plain := plainCharacters(digits); scale == KmPerUnit["ft"] && doubtfulMark(plain) == ',' {
		digits = strings.Replace(plain, ",", "", 1)
	}
	x, err := Number(digits)
	if errors.Is(err, errNotNumber) {
		return 0, fmt.Errorf("%s: not a number; write one such as 1.7, with km, m, ft, kft or mi if you like", quote(text))
	}
	if scale != 1 && math.Abs(x) < 1e9 {
		return math.Round(x*scale*1e12) / 1e12, err
	}
	return x * scale, err
}

// CutLengthUnit returns the text before a unit of length, and that unit's size: 0 without one.
func CutLengthUnit(text string) (digits string, km float64) {
	text = strings.TrimSpace(text)
	digits = strings.TrimRightFunc(text, unicode.IsLetter)
	if km = KmPerUnit[strings.ToLower(text[len(digits):])]; km == 0 {
		return text, 0
	}
	return digits, km
}

// NumberFor returns the parser of a key's numbers: [Length] if the key is one.
func NumberFor(key string) func(string) (float64, error) {
	if isLength(key) {
		return Length
	}
	return Number
}

func isLength(key string) bool {
	return strings.HasSuffix(key, "_km") && !strings.HasSuffix(key, "_per_km")
}

// CheckUnits refuses a list or a range of a key's lengths, such as 3..12kft or
// 12,500ft, whose bare numbers would be taken for kilometres.
func CheckUnits(key, text string) error {
	var bare, foreign bool
	for _, item := range strings.FieldsFunc(strings.ReplaceAll(text, "..", ":"), func(r rune) bool { return r == ',' || r == ':' }) {
		digits, km := CutLengthUnit(item)
		x, err := Number(digits)
		bare = bare || km == 0 && err == nil && x != 0
		foreign = foreign || km != 0 && km != 1
	}
	if bare && foreign && isLength(key) {
		return errors.New("some lengths have a unit and some none; give each its own, as in 3kft, and no thousands separator")
	}
	return nil
}
