package textfile

import (
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{
		"600": 600, "+3.14": 3.14, "−7": -7, "–7": -7, "\u00a01.5\u00a0": 1.5, ".5": 0.5, "5.": 5, "007": 7,
		"1E−3": 0.001, "1.234": 1.234, "1,5": 1.5, "0,123": 0.123, "1234,567": 1234.567, "1,5e3": 1500,
		"1\u202f020": 1020, "1 020,5": 1020.5, "1'020": 1020, "1,020.5": 1020.5, "1.020,5": 1020.5,
		"1,000,000": 1e6, "１２": 12,
	} {
		if got, err := Number(text); got != want || err != nil {
			t.Errorf("Number(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-", "NaN", "inf", "0x10", "1_0", "1 2", "1,2,3", "1.2.3", "1k", "5%", "--1", "1 234'567"} {
		_, err := Number(text)
		wantError(t, err, "not a number")
	}
	_, err := Number("-1,234")
	wantError(t, err, `"-1,234": "," may mark decimals or thousands here; write -1234 or -1.2340`)
	_, err = Number("1e999")
	wantError(t, err, "too large")
}

func TestNumberReadsWhatGoPrints(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.Float64().Draw(t, "value")
		text := strconv.FormatFloat(want, rapid.SampledFrom([]byte("eEfg")).Draw(t, "form"), -1, 64)
		if got, err := Number(text); got != want || err != nil {
			t.Fatalf("Number(%q) = %v, %v", text, got, err)
		}
	})
}
