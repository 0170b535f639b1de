package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

func oscillates(r measure.Result) bool { return r.ID == scenarios.OscillationID }

// oscillationNotes says how the port oscillates on each load, and what that kept from being measured.
func (s *Suite) oscillationNotes() (notes []string) {
	i := slices.IndexFunc(s.Tests, oscillates)
	if i < 0 {
		return nil
	}
	for _, f := range s.Tests[i].Figures {
		notes = append(notes, OneLine(strings.ToUpper(f.Name[:1])+f.Name[1:]))
	}
	const mostNamed = 6
	switch n := len(s.Unmeasured); {
	case n > mostNamed:
		notes = append(notes, fmt.Sprintf("So %d tests could not be measured", n))
	case n > 0:
		notes = append(notes, "So these could not be measured: "+strings.Join(s.Unmeasured, ", "))
	}
	return notes
}

const cannotClip = "Nothing in the netlist can clip, so a pass says nothing of its overload; give its amplifiers their supplies and limits"

// swingSection returns none if there is no amplifier.
func (s *Suite) swingSection() []Section {
	if len(s.Swings) == 0 {
		return nil
	}
	section := Section{
		Heading: "Swing of each amplifier", Table: [][]string{{"Amplifier", "From the decoder", "From the line", "Bias", "Rails", "Headroom"}},
		Notes: []string{"Computed: the peak of a full-scale tone from 300 to 3400 Hz, on the nominal load, if nothing clipped"},
	}
	if s.CannotClip {
		section.Notes = append(section.Notes, cannotClip)
	}
	volts := func(v float64) string { return number(math.Round(v*100)/100 + 0) }
	text := func(p scenarios.Peak) string {
		if p.Volts < 0.0005 {
			return "0 V"
		}
		return fmt.Sprintf("%s V at %.0f Hz", number(p.Volts), p.Hz)
	}
	for _, swing := range s.Swings {
		rails, headroom := "-", "-"
		if r := swing.RailsVolts; r != nil {
			rails = volts(r[0]) + " to " + volts(r[1]) + " V"
		}
		if swing.HeadroomDB != nil {
			headroom = number(*swing.HeadroomDB) + " dB"
		}
		section.Table = append(section.Table, []string{OneLine(swing.Part), text(swing.FromDecoder), text(swing.FromLine), volts(swing.BiasVolts) + " V", rails, headroom})
	}
	return []Section{section}
}
