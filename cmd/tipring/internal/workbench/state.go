package workbench

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/shell"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// state is all that a page shows of a moment, but for the measurements.
type state struct {
	Answered    int    `json:"answered"` // the number of this page's last edit
	Name        string `json:"name"`
	Description string `json:"description"`
	Command     string `json:"command"`

	// While there is a problem there is no verdict.
	Problems []problem `json:"problems"`
	Broken   bool      `json:"broken"` // nothing will be measured
	Notes    []string  `json:"notes"`
	Warnings []string  `json:"warnings"`
	Proposed bool      `json:"proposed"` // the last note is of an answer to keep or undo
	Ticked   []string  `json:"ticked"`

	CanUndo    bool   `json:"can_undo"`
	CanRedo    bool   `json:"can_redo"`
	CanReset   bool   `json:"can_reset"`
	CanBalance bool   `json:"can_balance"`
	Pinned     bool   `json:"pinned"`
	Netlist    string `json:"netlist"` // the name to save it by, or empty if the port is no schematic

	Controls []control            `json:"controls"`
	Block    string               `json:"block"`   // to open on
	Touched  string               `json:"touched"` // the key to bring into view
	Tests    []string             `json:"tests"`   // in the page's order, before any has failed or moved
	Opening  []string             `json:"opening"`
	Corners  []string             `json:"corners"`
	Routes   []route              `json:"routes"`
	Series   map[string][]float64 `json:"series"` // a decade of each
}

// problem has a key if discarding that key's value would end it.
type problem struct {
	Text string `json:"text"`
	Key  string `json:"key,omitempty"`
}

func (m moment) problems() (all []problem) {
	if m.broken != nil {
		all = append(all, problem{Text: m.broken.Error() + ". Mend the file, and it is measured again."})
	}
	for _, r := range m.present.aside {
		all = append(all, problem{fmt.Sprintf("%.120s is not applied: %v", r.setting, r.reason), keyOf(r.setting)})
	}
	return all
}

func (s *Server) stateOf(now moment, tests []measure.Test, answered int) *state {
	c := now.present
	st := &state{
		Answered: answered, Name: c.scenario.Name(), Description: c.scenario.Description(), Command: s.command(c),
		Problems: now.problems(), Broken: now.broken != nil, Notes: now.step.Notes, Warnings: slices.Concat(now.step.Warnings, c.warnings),
		CanUndo: now.canUndo, CanRedo: now.canRedo, CanReset: len(now.step.Settings) > 0, CanBalance: canBalance(c.scenario),
		Proposed: now.step.Proposed, Ticked: now.ticked, Pinned: now.pinned != nil,
		Controls: controlsOf(c), Block: "hybrid", Touched: now.touched, Tests: idsOf(tests), Opening: opening(c), Routes: routesOf(c.scenario), Series: map[string][]float64{},
	}
	if isSchematic(c.scenario) {
		st.Netlist = filepath.Base(netlistPath(c.scenario))
	}
	if now.notice != "" {
		st.Notes = append([]string{now.notice}, st.Notes...)
	}
	if _, isCall := c.scenario.Call(); isCall {
		st.Block = "far"
	} else if !c.scenario.HasPort() {
		st.Block = "terminal"
	}
	for _, in := range c.corners {
		st.Corners = append(st.Corners, in.Name)
	}
	for _, series := range []hybrid.ESeries{hybrid.E12, hybrid.E24, hybrid.E96} {
		st.Series[series.String()] = series.Between(1, 9.9)
	}
	return st
}

// command repeats a circuit's tests in a terminal.
func (s *Server) command(c *circuit) string {
	kept := slices.DeleteFunc(slices.Clone(s.options.Settings), func(setting string) bool {
		return !isSwitch(keyOf(setting)) && slices.ContainsFunc(c.inForce, isOf(keyOf(setting)))
	})
	return shell.Test(s.options.Scenario, append(kept, c.inForce...), "", nil, c.seed) + shell.Corners(s.options.Corners.Values, s.options.Corners.Markets)
}

func isSchematic(s *scenarios.Scenario) bool {
	return s.HasPort() && s.Near().Port.Schematic.Circuit != nil
}

func canBalance(s *scenarios.Scenario) bool {
	return s.HasPort() && (!isSchematic(s) || report.OwnTaps(s.Near().Port) > 0)
}
