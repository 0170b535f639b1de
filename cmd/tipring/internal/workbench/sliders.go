package workbench

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/scenarios"
)

// slider moves one number of a value.
type slider struct {
	Unit   string  `json:"unit"` // of an impedance's component
	Number float64 `json:"number"`
	span
	// Leakage says that the steps are those of 1 less the number, as suits a coupling.
	Leakage bool `json:"leakage,omitempty"`
}

// span is in equal steps, or with a Step of 0 in those of an E series.
type span struct {
	Least float64 `json:"least"`
	Most  float64 `json:"most"`
	Step  float64 `json:"step"`
}

// usualSpans are what a designer would try, by the end of a key's name. Any value can still be typed.
var usualSpans = []struct {
	pattern *regexp.Regexp
	span
}{
	{regexp.MustCompile(`gain_error_db$`), span{-2, 2, 0.05}},
	{regexp.MustCompile(`_dbr$`), span{-15, 10, 0.5}},
	{regexp.MustCompile(`(compensation|factor)_db$`), span{-6, 6, 0.5}},
	{regexp.MustCompile(`ripple_db$`), span{0.01, 2, 0}},
	{regexp.MustCompile(`pad_db$`), span{-6, 20, 0.5}},
	{regexp.MustCompile(`db_per_octave$`), span{-18, 0, 1}},
	{regexp.MustCompile(`\.db_per_\w+$`), span{-0.02, 0.02, 0.001}},
	{regexp.MustCompile(`order$`), span{2, 10, 1}},
	{regexp.MustCompile(`(lowpass\.edge|\.high)_hz$`), span{2500, 4000, 25}},
	{regexp.MustCompile(`(highpass\.edge|\.low)_hz$`), span{50, 500, 10}},
	{regexp.MustCompile(`mains_hz$`), span{50, 60, 10}},
	{regexp.MustCompile(`error_hz$`), span{-20, 20, 0.5}},
	{regexp.MustCompile(`rate_hz$`), span{8000, 64000, 8000}},
	{regexp.MustCompile(`delay_(us|ms)$`), span{0, 500, 5}},
	{regexp.MustCompile(`tail_ms$`), span{4, 128, 4}},
	{regexp.MustCompile(`(jitter|buffer)_ms$`), span{0, 200, 5}},
	{regexp.MustCompile(`packets\.ms$`), span{10, 60, 10}},
	{regexp.MustCompile(`(loss_percent|burst)$`), span{0, 20, 0.5}},
	{regexp.MustCompile(`error_ratio$`), span{0, 0.01, 0}},
	{regexp.MustCompile(`conversion$`), span{-0.05, 0.05, 0.001}},
	{regexp.MustCompile(`(mismatch|unbalance)_percent$`), span{-5, 5, 0.1}},
	{regexp.MustCompile(`swing_\w+$`), span{0, 40, 1}},
	{regexp.MustCompile(`_celsius$`), span{-30, 70, 5}},
	{regexp.MustCompile(`(tip|ring)_capacitance_pf$|pf_per_km$`), span{-1000, 1000, 10}},
	{regexp.MustCompile(`_lsb$`), span{-32, 32, 1}},
	{regexp.MustCompile(`millivolts$`), span{0, 500, 5}},
	{regexp.MustCompile(`volts$`), span{-60, 60, 0.5}},
	{regexp.MustCompile(`dc_load_ohms$`), span{200, 2000, 50}},
	{regexp.MustCompile(`bridge_ohms$`), span{600, 900, 50}},
	{regexp.MustCompile(`length_km$`), span{0, 8, 0.1}},
	{regexp.MustCompile(`spacing_km$`), span{0.5, 3, 0.05}},
	{regexp.MustCompile(`us_per_km$`), span{0, 10, 0.1}},
	{regexp.MustCompile(`carrier_km$`), span{0, 5000, 50}},
	{regexp.MustCompile(`per_minute$`), span{0, 120, 1}},
}

func decadeAbout(number float64) span { return span{Least: number / 10, Most: number * 10} }

func slidersOf(k scenarios.Key) (sliders []slider) {
	switch {
	case k.Network != nil && !k.Measured:
		for _, c := range k.Network.Components() {
			sliders = append(sliders, slider{Unit: string(c.Unit), Number: c.Number, span: decadeAbout(c.Number)})
		}
		return sliders
	case k.Number == nil:
		return nil
	case k.Part:
		return partSlider(k)
	case k.Least == k.Most || *k.Number < k.Least:
		return nil
	}
	s := keySpan(k)
	s.Least, s.Most = max(min(s.Least, *k.Number), k.Least), min(max(s.Most, *k.Number), k.Most)
	return []slider{{Number: *k.Number, span: s}}
}

func keySpan(k scenarios.Key) span {
	for _, usual := range usualSpans {
		if usual.pattern.MatchString(k.Name) {
			return usual.span
		}
	}
	switch number := *k.Number; {
	case k.Whole:
		return span{number - 20, number + 20, 1}
	case strings.Contains(k.Name, "_db"):
		return span{number - 20, number + 20, 0.5}
	case number > 0:
		return decadeAbout(number)
	}
	reach := min(k.Most-k.Least, 1000)
	return span{-reach, reach, math.Pow(10, math.Floor(math.Log10(reach))-2)}
}

// partSlider goes by the first letter of a part's name, as SPICE does.
func partSlider(k scenarios.Key) []slider {
	number, letter := *k.Number, strings.ToUpper(k.Name[strings.LastIndexByte(k.Name, '.')+1:])[:1]
	s := slider{Number: number, span: decadeAbout(number)}
	switch {
	case number == 0:
		return nil
	case letter == "K" && number > 0 && number < 1:
		// Of three windings, one pair can leak at most four times as much as the others.
		const reach = 3
		s.Leakage, s.span = true, span{Least: max(1-(1-number)*reach, number/2), Most: 1 - (1-number)/reach}
	case letter == "K" && number == 1:
		s.Leakage, s.span = true, span{Least: 0.99, Most: 1}
	case number < 0 || !k.Param && (letter == "V" || letter == "I"):
		s.span = span{min(number/2, 1.5*number), max(number/2, 1.5*number), math.Pow(10, math.Round(math.Log10(math.Abs(number)))-2)}
	}
	return []slider{s}
}

// slide is a move of one of a key's sliders.
type slide struct {
	Index  int     `json:"index"`
	Unit   string  `json:"unit"`
	Number float64 `json:"number"`
}

// on returns the key's value with that one number changed.
func (move slide) on(s *scenarios.Scenario, key string) (string, error) {
	q, err := s.Quantity(key)
	switch {
	case err != nil:
		return "", err
	case q.Part:
		return netlist.FormatValue(move.Number), nil
	case q.Network == nil:
		return strconv.FormatFloat(move.Number, 'f', -1, 64), nil
	}
	n, found := -1, false
	text := q.Network.Expression(func(c hybrid.Component) string {
		if n++; n == move.Index && string(c.Unit) == move.Unit {
			c.Number, found = move.Number, true
		}
		return c.String()
	})
	if !found {
		return "", errors.New("that slider's part is no longer in the network")
	}
	return text, nil
}
