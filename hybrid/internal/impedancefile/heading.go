package impedancefile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// quantity is what a column holds.
type quantity struct {
	name  string
	words []string
	units map[string]float64 // sizes, by their spelling in lower case
	fix   string
}

var (
	ohmsIn    = map[string]float64{"ohm": 1, "ohms": 1, "ω": 1, "kohm": 1e3, "kohms": 1e3, "kω": 1e3}
	degreesIn = map[string]float64{"deg": 1, "degree": 1, "degrees": 1, "°": 1, "rad": 180 / math.Pi, "radians": 180 / math.Pi}
	faradsIn  = map[string]float64{"f": 1, "μf": 1e-6, "uf": 1e-6, "nf": 1e-9, "pf": 1e-12}
	henriesIn = map[string]float64{"h": 1, "mh": 1e-3, "μh": 1e-6, "uh": 1e-6}

	frequency  = &quantity{"frequency", []string{"frequency", "freq", "f", "hz", "khz"}, hertzIn, "Hz, kHz or MHz"}
	resistive  = &quantity{"re", []string{"re", "real", "r", "rs", "esr", "resistance"}, ohmsIn, "ohm or kohm"}
	reactive   = &quantity{"im", []string{"im", "img", "imag", "imaginary", "x", "xs", "reactance"}, ohmsIn, "ohm or kohm"}
	magnitude  = &quantity{"magnitude", []string{"magnitude", "mag", "mod", "modulus", "abs", "z", "impedance"}, ohmsIn, "ohm or kohm"}
	phase      = &quantity{"phase", []string{"phase", "phz", "angle", "ang", "arg", "theta", "θ", "phi", "φ"}, degreesIn, "deg or rad"}
	seriesC    = &quantity{"Cs", []string{"cs"}, faradsIn, "F, uF, nF or pF"}
	seriesL    = &quantity{"Ls", []string{"ls"}, henriesIn, "H, mH or uH"}
	parallelC  = &quantity{"Cp", []string{"cp"}, faradsIn, "F, uF, nF or pF"}
	parallelL  = &quantity{"Lp", []string{"lp"}, henriesIn, "H, mH or uH"}
	parallelR  = &quantity{"Rp", []string{"rp"}, ohmsIn, "ohm or kohm"}
	lossFactor = &quantity{"D", []string{"d"}, nil, "no unit"}
	quality    = &quantity{"Q", []string{"q"}, nil, "no unit"}

	// The first that a heading names is the one: "Impedance: Phase" is a phase.
	quantities = []*quantity{seriesC, seriesL, parallelC, parallelL, parallelR, resistive, reactive, phase, magnitude, frequency, lossFactor, quality}
)

var (
	// otherThings have parts and phases too, but are no impedance.
	otherThings = strings.Fields(`y admittance conductance susceptance gamma γ reflection gain v voltage i current power
		permittivity permeability parallel error err std stdev sigma delta δ uncertainty residual normalised normalized`)
	// otherUnits would be taken for a harmless suffix.
	otherUnits = strings.Fields("db dbohm dbω mohm mohms mω megohm meg gohm uohm μω mrad mdeg grad % mf")

	scattering = regexp.MustCompile(`(?i)(^|[^a-z])s\(?\d,?\d`)
	minusSign  = regexp.MustCompile(`(?i)(^|[:(\[])\s*-\s*[\pL|(]|[\s_/]-[\pL|]|(^|[^\pL])(minus|neg|negative)([^\pL]|$)`)
	word       = regexp.MustCompile(`\pL+|[°%]`)
	kiloApart  = regexp.MustCompile(`\bk[ -](hz|ohms?|ω)`)
	unitPlace  = regexp.MustCompile(`[(\[{]([^()\[\]{}]*)[)\]}]|/\s*([^()\[\]{}/]*)`)
	plainMarks = strings.NewReplacer("−", "-", "–", "-", "′", "'", "’", "'", "`", "'", `"`, "''", "”", "''", "º", "°")
)

// heading is what a column's title says.
type heading struct {
	text     string
	quantity *quantity // nil for a column of something else
	scale    float64   // with its sign; 0 if the unit is unknown
	extra    int       // words that say nothing of the quantity
}

// parseHeading reads a title by its words, sign, primes and unit.
func parseHeading(text string) heading {
	h := heading{text: text}
	plain := plainText(text)
	lower := kiloApart.ReplaceAllString(strings.ToLower(plain), "k$1")
	words := wordsOf(lower)
	if scattering.MatchString(lower) || slices.ContainsFunc(words, func(w string) bool { return slices.Contains(otherThings, w) }) {
		return h
	}
	for _, q := range quantities {
		if slices.ContainsFunc(words, q.named) {
			h.quantity = q
			break
		}
	}
	if h.quantity == magnitude && strings.Contains(lower, "z''") {
		h.quantity = reactive
	} else if h.quantity == magnitude && strings.Contains(lower, "z'") {
		h.quantity = resistive
	}
	if h.quantity == nil {
		return h
	}
	h.scale = 1
	for _, w := range words {
		switch {
		case h.quantity.units[w] != 0:
			h.scale *= h.quantity.units[w]
		case slices.Contains(otherUnits, w) || isUnit(w) && !h.quantity.named(w):
			h.scale = 0
		case !h.quantity.named(w) && w != "z":
			h.extra++
		}
	}
	if strings.Contains(plain, "mHz") || !h.quantity.bracketsKnown(lower) {
		h.scale = 0
	}
	if minusSign.MatchString(lower) {
		h.scale = -h.scale
	}
	return h
}

func plainText(text string) string {
	return plainMarks.Replace(norm.NFKC.String(plainMarks.Replace(text)))
}

func (q *quantity) named(word string) bool { return slices.Contains(q.words, word) }

// bracketsKnown reports whether whatever stands where a unit goes is one, or is harmless.
func (q *quantity) bracketsKnown(title string) bool {
	for _, m := range unitPlace.FindAllStringSubmatch(title, -1) {
		for _, w := range word.FindAllString(m[1]+m[2], -1) {
			label := strings.Contains(title, "z'") && (w == "a" || w == "b") // Z'(a) and Z''(b)
			if q.units[w] == 0 && !q.named(w) && w != "z" && !label {
				return false
			}
		}
	}
	return true
}

func isUnit(word string) bool {
	return slices.ContainsFunc(quantities, func(q *quantity) bool { return q.units[word] != 0 })
}

// wordsOf splits a title, and parts the words that were run together, as in Zreal and FreqkHz.
func wordsOf(title string) (words []string) {
	for _, w := range word.FindAllString(title, -1) {
		words = append(words, unglue(w)...)
	}
	// A unit that is also the name counts once: "kHz (kHz)".
	slices.Sort(words)
	return slices.Compact(words)
}

func unglue(w string) []string {
	if isUnit(w) || slices.ContainsFunc(quantities, func(q *quantity) bool { return q.named(w) }) {
		return []string{w}
	}
	for _, q := range quantities {
		for _, name := range q.words {
			for _, stem := range []string{name, "z" + name, name + "z"} {
				if unit, found := strings.CutPrefix(w, stem); found && (unit == "" || q.units[unit] != 0) {
					return slices.DeleteFunc([]string{name, unit}, func(s string) bool { return s == "" })
				}
			}
		}
	}
	return []string{w}
}

// rank is for [textfile.Column]: the plainest title of a quantity wins.
func (q *quantity) rank(title string) int {
	const longest = 200
	if len(title) > longest || strings.Trim(title, "0123456789+-.,eE \t") == "" {
		return 0
	}
	switch h := parseHeading(title); {
	case h.quantity != q:
		return 0
	case h.extra > 0 || strings.ContainsAny(title, "0123456789"):
		return 1
	}
	return 2
}

func (h heading) check() error {
	if h.scale == 0 {
		return fmt.Errorf("unknown unit in the heading %.40q; give the column in %s", h.text, h.quantity.fix)
	}
	return nil
}

func (h heading) String() string {
	if h.scale < 0 {
		return fmt.Sprintf("%.60q as minus %s", h.text, h.quantity.name)
	}
	return fmt.Sprintf("%.60q as %s", h.text, h.quantity.name)
}
