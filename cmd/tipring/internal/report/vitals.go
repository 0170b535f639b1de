package report

import (
	"strings"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// Vitals is a schematic's bias, headroom and loop current, as a live page shows them.
type Vitals struct {
	Summary string     `json:"summary"`
	Table   [][]string `json:"table"`
	Notes   []string   `json:"notes"`
}

// ofTheCircuit reports whether a test is one that only a schematic has.
func ofTheCircuit(id string) bool { return strings.HasPrefix(id, "port.") }

// Vitals is empty if the port is no schematic.
func (s *Suite) Vitals() (v Vitals) {
	for _, section := range s.swingSection() {
		v.Table, v.Notes = section.Table, section.Notes
	}
	var parts []string
	var overload *measure.Result
	for i, r := range s.Tests {
		switch {
		case r.ID == "port.loop-current" && len(r.Figures) > 0:
			parts = append(parts, "loop current "+number(r.Figures[0].Value)+" mA"+inCorner(r))
		case strings.HasPrefix(r.ID, "port.overload.") && r.LimitedBy != "" && (overload == nil || r.Worst().Value < overload.Worst().Value):
			overload = &s.Tests[i]
		}
	}
	var least *scenarios.Swing
	for i, swing := range s.Swings {
		if swing.HeadroomDB != nil && (least == nil || *swing.HeadroomDB < *least.HeadroomDB) {
			least = &s.Swings[i]
		}
	}
	if least != nil {
		parts = append(parts, "least headroom "+number(*least.HeadroomDB)+" dB, at "+least.Part)
	}
	if overload != nil {
		parts = append(parts, overload.LimitedBy+" limits from "+readingText(*overload, overload.Worst())+inCorner(*overload))
	}
	if s.CannotClip {
		parts = append(parts, "nothing in it can clip")
	}
	v.Summary = OneLine(strings.Join(parts, " · "))
	return v
}
