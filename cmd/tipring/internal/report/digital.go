package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid"
)

// Digital is a balance filter in fixed point.
type Digital struct {
	Taps         []float64 `json:"taps"`
	RateHz       float64   `json:"rate_hz"`
	Bits         int       `json:"bits"`
	FractionBits int       `json:"fraction_bits"`
	Words        []int     `json:"words"`
	// ThreeParts is what the best network achieves without it.
	ThreeParts Outcome `json:"three_parts"`
}

func newDigital(t hybrid.Taps, bits int, threeParts Outcome) *Digital {
	return &Digital{t.Values(), t.RateHz, bits, t.FractionBits, t.Words, threeParts}
}

func (d *Digital) setting() string {
	taps := make([]string, len(d.Taps))
	for i, tap := range d.Taps {
		taps[i] = strconv.FormatFloat(tap, 'f', -1, 64)
	}
	return "port.digital_balance.taps=[" + strings.Join(taps, ", ") + "]"
}

func (d *Digital) section() Section {
	s := Section{
		Heading: fmt.Sprintf("Taps at %s Hz, in %d bits of which %d follow the point", short(d.RateHz), d.Bits, d.FractionBits),
		Table:   [][]string{{"Tap", "Value", "Word", "Two's complement"}},
	}
	for i, word := range d.Words {
		s.Table = append(s.Table, []string{
			strconv.Itoa(i), fmt.Sprintf("%.6f", d.Taps[i]), strconv.Itoa(word), fmt.Sprintf("0x%0*X", (d.Bits+3)/4, int64(word)&(1<<d.Bits-1)),
		})
	}
	return s
}
