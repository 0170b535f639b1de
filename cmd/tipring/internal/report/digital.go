package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tipring/tipring/scenarios/design"
)

func tapsSetting(d *design.Digital) string {
	taps := make([]string, len(d.Taps))
	for i, tap := range d.Taps {
		taps[i] = strconv.FormatFloat(tap, 'f', -1, 64)
	}
	return "port.digital_balance.taps=[" + strings.Join(taps, ", ") + "]"
}

func tapsSection(d *design.Digital) Section {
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
