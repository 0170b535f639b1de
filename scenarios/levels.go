package scenarios

import (
	"fmt"
	"math"

	"github.com/tipring/tipring/scenarios/internal/keys"
)

// international reports whether the near port may end an international connection (Q.552 2.1).
func (d *document) international() bool {
	return d.Test.International == "yes" || d.Test.International == "interface" && d.Port.Interface != "C22"
}

// warnOfLevels holds the levels to the ranges of Q.552 2.1.3.1 and 2.2.3, which
// are those of most operators and no limits.
func (k *portKeys) warnOfLevels(s keys.Scope) {
	check := func(key string, value, low, high keys.Number) {
		if value < low || value > high {
			s.Warn(fmt.Sprintf("%g is outside Q.552's %g to %g for interface %s", value, low, high, k.Interface), key)
		} else if k.Interface == "C22" && math.Mod(float64(value), 0.5) != 0 {
			s.Warn("Q.552 2.1.3.1.2 sets the levels of interface C22 in steps of 0.5 dB", key)
		}
	}
	if k.Interface == "C22" {
		check("input_level_dbr", k.InputLevel, -7, 3)
		check("output_level_dbr", k.OutputLevel, -8, 1)
		if k.LineCompensation > 0 {
			s.Warn("Q.552 2.1.3.1.2 wants a negative value for interface C22", "line_compensation_db")
		}
		return
	}
	check("input_level_dbr", k.InputLevel, 0, 2)
	check("output_level_dbr", k.OutputLevel, -8, 0)
	if k.LineCompensation < -3 {
		s.Warn("Q.552 2.2.3.3 advises against less than -3 dB", "line_compensation_db")
	}
	if k.Interface == "Z" && k.Signalling == "separate-wires" {
		s.Warn("has no effect on interface Z, which always signals on the voice wires", "signalling")
	}
	if k.Interface != "Z" && bool(k.EqualisesLine) {
		s.Warn("Q.552 3.1.1.5 exempts interface Z alone", "equalises_line")
	}
}

// warnOfInternationalLevels adds the rules of Q.552 2.2.3 for international connections.
func (s *Scenario) warnOfInternationalLevels() {
	const otherwise = "; for national use alone, set test.international=no"
	k, port := &s.doc.Port, s.scope("port.")
	if !s.doc.international() {
		return
	}
	warn := func(format string, value keys.Number) {
		port.Warn(fmt.Sprintf(format, value)+otherwise, "input_level_dbr", "output_level_dbr")
	}
	// Between virtual switching points at −3.5 and −4 dBr, t-b loses Li + 3.5 and a-t loses −4 − Lo.
	switch asymmetry := k.InputLevel + k.OutputLevel + 7.5; {
	case k.OutputLevel > -5 && k.OutputLevel <= 0:
		port.Warn(fmt.Sprintf("%g is above the -5 of Q.552 2.2.3.1.2 for international connections%s", k.OutputLevel, otherwise), "output_level_dbr")
	case math.Abs(float64(asymmetry)) > 4:
		warn("the two directions' losses differ by %.3g dB, where Q.552 2.2.3 allows 4", asymmetry)
	}
	if pads := k.InputLevel - k.OutputLevel + 2*k.LineCompensation; pads < 6 {
		warn("Li - Lo is %.3g dB, where Q.552 2.2.3 needs 6 to be sure of G.122", pads)
	}
}
