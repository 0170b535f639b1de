package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/recorded"
	"github.com/tipring/tipring/scenarios/design"
)

// Recording is a file in which the stimulus was found.
type Recording struct {
	Path          recorded.Path `json:"path"`
	File          string        `json:"file"`
	FullScaleDBm0 float64       `json:"full_scale_dbm0"`
	*recorded.Capture
}

func (r Recording) line() string {
	if r.Faint {
		return fmt.Sprintf("%s: %q at %d Hz; the stimulus was not found in it", r.Path, r.File, r.RateHz)
	}
	text := fmt.Sprintf("%s: %q at %d Hz; the stimulus starts at %.3f s, and the clocks are %.1f ppm apart", r.Path, r.File, r.RateHz, r.StartSeconds, math.Abs(r.ClockPPM))
	if r.Moves+r.Mended+r.Spoiled > 0 {
		text += fmt.Sprintf("; moves of the delay: %d, steps mended: %d, spoiled: %d", r.Moves, r.Mended, r.Spoiled)
	}
	return text
}

// Recordings are of one port.
type Recordings []Recording

// Captures returns them by their paths.
func (all Recordings) Captures() map[recorded.Path]*recorded.Capture {
	captures := map[recorded.Path]*recorded.Capture{}
	for _, r := range all {
		captures[r.Path] = r.Capture
	}
	return captures
}

// Warnings names each one's file.
func (all Recordings) Warnings() (warnings []string) {
	for _, r := range all {
		for _, warning := range r.Warnings() {
			warnings = append(warnings, r.File+": "+warning)
		}
	}
	return warnings
}

// subjectNotes describe the recordings or the canceller, and list the tests that they cannot take.
func (s *Suite) subjectNotes() (notes []string) {
	if c := s.Canceller; c != nil {
		notes = append(notes, fmt.Sprintf("The own delay of %s is %s ms. Each row of G.168 is its worst case; tests 8, 10, 14 and 15 are not made", c.name(), short(c.DelayMs)))
	}
	for _, r := range s.Recordings {
		notes = append(notes, OneLine(r.line()))
	}
	if s.count(func(r measure.Result) bool { return r.ID == "q552.tbrl" || r.ID == "q552.stability" }) > 0 && len(s.Recordings) > 0 {
		notes = append(notes, "The echo tests hold for what was on the line: q552.tbrl wants the balance test network, and q552.stability a run open and a run shorted")
	}
	var reasons []string
	ids := map[string][]string{}
	for _, u := range s.Unshown {
		if indexOf(s.Tests, u.ID) >= 0 {
			continue // its row says why
		}
		if ids[u.Why] = append(ids[u.Why], u.ID); len(ids[u.Why]) == 1 {
			reasons = append(reasons, u.Why)
		}
	}
	for _, why := range reasons {
		notes = append(notes, fmt.Sprintf("Not shown (%s): %s", why, strings.Join(ids[why], ", ")))
	}
	return notes
}

// CalibrationHints notices a recording whose scale seems to be dBm at the line, not dBm0.
func (s *Suite) CalibrationHints(port channel.Port) (hints []string) {
	for _, r := range s.Recordings {
		i := slices.IndexFunc(s.Tests, func(t measure.Result) bool { return t.ID == "q552.loss."+string(r.Path) && !t.Pass })
		if i < 0 {
			continue
		}
		nominal := map[recorded.Path]float64{recorded.In: port.Input.LevelDBr, recorded.Out: -port.Output.LevelDBr, recorded.Through: port.Input.LevelDBr - port.Output.LevelDBr}[r.Path]
		if math.Abs(nominal) > 1.5 && math.Abs(s.Tests[i].Points[0].Value-nominal) < 1 {
			hints = append(hints, fmt.Sprintf("%s: its loss is near the port's nominal %s dB; if its scale is dBm and not dBm0, add --full-scale %s=%s", r.File, short(nominal), r.Path, short(r.FullScaleDBm0+nominal)))
		}
	}
	return hints
}

// spoiledRemark counts a result's spoiled readings.
func spoiledRemark(r measure.Result) string {
	var causes []string
	for _, p := range r.Points {
		if p.Spoiled != "" {
			causes = append(causes, p.Spoiled)
		}
	}
	n := len(causes)
	if slices.Sort(causes); n == 0 {
		return ""
	}
	return fmt.Sprintf("%d of %d readings spoiled by %s", n, len(r.Points), strings.Join(slices.Compact(causes), " and "))
}

// RecordedLine is a line that was found from its echo.
type RecordedLine struct {
	Recording Recording `json:"recording"`
	recorded.Line
}

// Warnings says when the line is not to be relied on.
func (l *RecordedLine) Warnings() (warnings []string) {
	const wantedDB = 25
	if !l.Plain {
		warnings = append(warnings, l.Recording.File+": no unloaded loop explains this echo, so its delay and the line are in doubt; the loop may be loaded, or the scenario's port or --full-scale may be wrong")
	}
	if l.SureDB < wantedDB {
		warnings = append(warnings, fmt.Sprintf("%s: the line is sure only to %.0f dB of return loss", l.Recording.File, max(l.SureDB, 0)))
	}
	return warnings
}

func (l *RecordedLine) section() Section {
	polarity := map[bool]string{false: "upright", true: "inverted"}[l.Inverted]
	s := Section{Heading: "The line, from its echo", Table: [][]string{{"Frequency", "Impedance, Ω"}}, Notes: []string{
		l.Recording.line(),
		fmt.Sprintf("The echo is %s, and %.3f ms late apart from the port's and the line's own phase.", polarity, l.DelayMs),
		fmt.Sprintf("The line is sure to %.0f dB of return loss from 300 to 3200 Hz, if the scenario's port is the real one. Outside 250 to 3450 Hz it is extrapolated.", l.SureDB),
	}}
	for _, hz := range design.MarksHz() {
		s.Table = append(s.Table, []string{short(hz) + " Hz", design.OhmsOf(l.Impedance.At(hz)).String()})
	}
	return s
}
