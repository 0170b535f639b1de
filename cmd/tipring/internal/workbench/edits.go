package workbench

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/design"
)

// edit is one thing that the user did. It says what to change and never the whole
// state, so that a page which lags cannot put an old value back.
type edit struct {
	Number  int      `json:"number"`
	Do      string   `json:"do"` // empty to change nothing
	Key     string   `json:"key"`
	Value   string   `json:"value"`
	Slide   slide    `json:"slide"`
	Gesture string   `json:"gesture"`
	Series  string   `json:"series"`
	InView  []string `json:"in_view"` // the tests to measure first
}

func (s *session) carryOut(e edit) error {
	switch e.Do {
	case "set":
		return s.set(step{Key: e.Key}, e.Gesture, e.Key+"="+e.Value)
	case "slide":
		value, err := e.Slide.on(s.now.present.scenario, e.Key)
		if err != nil {
			return err
		}
		return s.set(step{Key: e.Key}, e.Gesture, e.Key+"="+value)
	case "discard":
		return s.discard(e.Key)
	case "reset":
		return s.advance(step{}, s.build(nil), "")
	case "undo":
		s.now.touched = s.history.undo()
		s.show(s.build(s.history.Present.Settings))
	case "redo":
		s.now.touched = s.history.redo()
		s.show(s.build(s.history.Present.Settings))
	case "pin":
		s.now.pinned, s.pin = s.now.present, &pin{s.now.present.inForce, s.source.stamp}
	case "unpin":
		s.now.pinned, s.pin = nil, nil
	case "tick":
		s.tick(e.Key, e.Value == "true")
	case "tune":
		return s.tune(e.Series)
	case "stop":
		s.endSearch()
	case "keep":
		s.history.Present.Proposed = false
	case "balance":
		return s.balance(e.Series)
	}
	return nil
}

// set takes the next step, with settings in place of any earlier ones of their keys.
func (s *session) set(next step, gesture string, settings ...string) error {
	next.Settings = slices.Clone(s.history.Present.Settings)
	for _, setting := range settings {
		if len(setting) > mostSettingBytes {
			return fmt.Errorf("that value is past the limit of %d bytes; put it in the scenario's file", mostSettingBytes)
		}
		next.Settings = s.replace(next.Settings, setting)
	}
	c := s.build(next.Settings)
	// Under a bad value, the last good one stays in force.
	if i := slices.IndexFunc(s.now.present.inForce, isOf(next.Key)); i >= 0 && c.refused(next.Key) != nil && !isSwitch(next.Key) {
		next.Settings = slices.Insert(next.Settings, len(next.Settings)-1, s.now.present.inForce[i])
		c = s.build(next.Settings)
	}
	return s.advance(next, c, gesture)
}

func (s *session) replace(settings []string, setting string) []string {
	key, value, _ := strings.Cut(setting, "=")
	if !isSwitch(key) {
		return append(slices.DeleteFunc(settings, isOf(key)), setting)
	}
	// A table that is switched back finds its keys as they were left.
	for i, earlier := range slices.Backward(settings) {
		if isOf(key)(earlier) {
			back := slices.Delete(slices.Clone(settings), i, i+1)
			if hasTable(s.build(back).scenario.Keys(), key) == (value == "true") {
				return back
			}
			break
		}
	}
	return append(settings, setting)
}

// discard drops a key's bad value, or else its change.
func (s *session) discard(key string) error {
	unwanted := isOf(key)
	if r := s.now.present.refused(key); r != nil {
		unwanted = func(setting string) bool { return setting == r.setting }
	}
	settings := slices.DeleteFunc(slices.Clone(s.history.Present.Settings), unwanted)
	return s.advance(step{Settings: settings, Key: key}, s.build(settings), "")
}

// balance is the balance command on the scenario's own loop.
func (s *session) balance(seriesName string) error {
	scenario := s.now.present.scenario
	if !canBalance(scenario) {
		return errors.New("this port has no balance network or filter to set")
	}
	series, err := hybrid.ParseESeries(seriesName)
	if err = errors.Join(err, s.source.err, scenario.CheckStability()); err != nil {
		return err
	}
	const tapBits = 16
	end := scenario.Near()
	var best report.Balance
	best.Balance, err = design.NewBalance(end.Port, []design.Case{{End: end, Weight: 1}}, design.Aims{Series: series, Taps: report.OwnTaps(end.Port), Bits: tapBits})
	if best.Digital = best.Balance.Digital; err != nil {
		return err
	}
	if best.PresentIsBest() {
		s.now.notice = best.Verdict()
		return nil
	}
	next := step{Key: keyOf(best.Setting()), Proposed: true, Warnings: best.Warnings(), Notes: []string{fmt.Sprintf(
		"This balance suits the loop best: its computed echo loss is %.1f dB, from %.1f. Terminal balance return loss is still read on the test network.", best.WorstEchoLossDB, best.Before.WorstEchoLossDB)}}
	s.now.touched = next.Key
	return s.set(next, "", best.Setting())
}
