package scenarios

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/notation"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// MaxCorners is the most corners, with every combination counted.
const MaxCorners = 256

// Corner is a list of settings with a name: a market, a loop's direct-current load, a low supply.
type Corner struct {
	Name     string
	Settings []string // each KEY=VALUE

	places []keys.Place // of each setting, if it is from a file
	market bool
	// in is the corner of base. It is kept, since building it may take ngspice.
	base, in *Scenario
}

// CornerSpec asks for corners beside a scenario's own. Every combination is made.
type CornerSpec struct {
	// Values holds each KEY=A,B,…, or KEY=LOW..HIGH or KEY=5% for the two ends of that range.
	// A key may be a pattern.
	Values []string
	// Markets names built-in ports, each for its nominal impedance, test network and limits.
	Markets []string
}

// Corners is all that a scenario is held to. With none asked for, it is one corner with no name.
type Corners []Corner

// Corners returns the scenario's tables [corner.NAME], in each of the corners of spec. If
// there are none of either, and the circuit changes with its loop current, they are
// nominal, short-loop and long-loop, unless dc_load_ohms is set. Each is tried, and the
// warnings are those that s does not give. Errors name the flag of tipring test that is at fault.
func (s *Scenario) Corners(spec CornerSpec) (all Corners, warnings []string, err error) {
	all = Corners{{}}
	if own := s.corners; len(own) > 0 || len(spec.Values)+len(spec.Markets) == 0 && len(s.ownCorners()) > 0 {
		all = nil
		for _, c := range s.ownCorners() {
			all = append(all, Corner{Name: c.name, Settings: c.set.texts, places: slices.Repeat([]keys.Place{c.set.at}, len(c.set.texts))})
		}
	}
	if len(spec.Markets) > 0 {
		axis, err := s.markets(spec.Markets)
		if err == nil {
			all, err = s.cross(all, axis)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("--markets: %w", err)
		}
	}
	for _, text := range spec.Values {
		if all, err = s.crossValues(all, text); err != nil {
			return nil, nil, fmt.Errorf("--corners %.80s: %w", text, err)
		}
	}
	if _, set := all.Setting(dcLoadKey); !set && s.missesLoopCurrent() {
		warnings = []string{"the circuit changes with its loop current, which no corner sets; add --corners " + dcLoadKey + "=200,2000"}
	}
	known := s.Warnings()
	for i, c := range all {
		in, err := c.Of(s)
		if err != nil {
			return nil, nil, err
		}
		all[i].base, all[i].in = s, in
		for _, warning := range in.warnings {
			if !slices.Contains(known, warning) {
				known, warnings = append(known, warning), append(warnings, c.blame(errors.New(warning)).Error())
			}
		}
	}
	return all, warnings, nil
}

// cross returns every corner in each of an axis's.
func (s *Scenario) cross(all, axis Corners) (crossed Corners, err error) {
	if n := len(all) * len(axis); n > MaxCorners {
		return nil, fmt.Errorf("%d corners are past the limit of %d; give fewer", n, MaxCorners)
	}
	for _, setting := range axis[0].Settings {
		key, _, _ := strings.Cut(setting, "=")
		if other, set := all.Setting(key); set {
			return nil, fmt.Errorf("the corner %s sets %s too; keep one of the two", other.Name, key)
		}
		if at, set := s.origins[normalName(key)]; set && at.File == "" {
			return nil, fmt.Errorf("it contradicts --set %s; keep one of the two", key)
		}
	}
	for _, a := range all {
		for i, b := range axis {
			if slices.ContainsFunc(axis[:i], func(c Corner) bool { return c.Name == b.Name }) {
				return nil, fmt.Errorf("%s is given twice; keep one", b.Name)
			}
			crossed = append(crossed, Corner{
				Name: strings.TrimPrefix(a.Name+", "+b.Name, ", "), Settings: slices.Concat(a.Settings, b.Settings), places: a.places, market: a.market || b.market,
			})
		}
	}
	return crossed, nil
}

func (s *Scenario) markets(names []string) (axis Corners, err error) {
	if !s.HasPort() {
		return nil, fmt.Errorf("%s is a carrier terminal, which has none; name a port, such as %s", s.name, Default)
	}
	for _, name := range names {
		c := Corner{Name: strings.ToLower(strings.TrimSpace(name)), market: true}
		if _, err := hybrid.LookUpImpedance(c.Name); err != nil {
			return nil, fmt.Errorf("%.30q is no market; use etsi, germany, austria, bt, ntt, usa or another country", name)
		}
		text, builtin := builtinFile(".", c.Name+".toml")
		if !builtin {
			text, _ = nationalText(c.Name)
		}
		port := blank(c.Name)
		entries, _ := keys.ParseTOML(text, keys.Place{Builtin: true}) // it is ours
		keys.Take(&entries, "version")
		if err := port.apply(entries, nil); err != nil {
			return nil, err
		}
		for _, key := range []string{"port.nominal_impedance", "port.balance_test_network", "test.return_loss_limits"} {
			value, _ := port.Value(key) // every scenario has them
			c.Settings = append(c.Settings, key+"="+value)
		}
		axis = append(axis, c)
	}
	return axis, nil
}

func (s *Scenario) crossValues(all Corners, text string) (_ Corners, err error) {
	pattern, list, _ := strings.Cut(text, "=")
	if list = strings.TrimSpace(list); list == "" {
		return nil, errors.New("write KEY=A,B, such as " + dcLoadKey + "=200,2000")
	}
	names := []string{strings.TrimSpace(pattern)}
	if isPattern(pattern) {
		if names, err = s.Match(pattern); err != nil {
			return nil, err
		}
	}
	for _, key := range names {
		values, err := s.cornerValues(key, list)
		if errors.Is(err, errNoTolerance) && len(names) > 1 {
			continue // such as the sources of 0 V that sense a current
		} else if err != nil {
			return nil, err
		}
		var axis Corners
		for _, value := range values {
			setting := key + "=" + strings.TrimSpace(value)
			axis = append(axis, Corner{Name: setting, Settings: []string{setting}})
		}
		if all, err = s.cross(all, axis); err != nil {
			return nil, err
		}
	}
	return all, nil
}

var errNoTolerance = errors.New("a percentage needs a number other than 0; give a list, as in KEY=A,B")

func (s *Scenario) cornerValues(key, list string) ([]string, error) {
	percent, relative := strings.CutSuffix(strings.TrimPrefix(list, "±"), "%")
	switch {
	case strings.Contains(list, ",") || strings.Contains(strings.ToLower(list), "file:"):
		return strings.Split(list, ","), nil
	case !relative:
		return strings.SplitN(list, "..", 2), nil
	}
	q, err := s.Quantity(key)
	if err != nil {
		return nil, err
	}
	if q.Number == nil || *q.Number == 0 {
		return nil, errNoTolerance
	}
	width, err := textfile.Number(percent)
	if err != nil || !(width > 0 && width < 100) {
		return nil, errors.New("give a tolerance above 0 and under 100%")
	}
	end := func(sign float64) string {
		x := notation.Round(*q.Number*(1+sign*width/100), 6)
		if q.Part {
			return notation.Format(x)
		}
		return notation.In(x, 0)
	}
	return []string{end(-1), end(1)}, nil
}

// Setting returns the first corner that sets a key, and so would undo any other change to it.
func (all Corners) Setting(key string) (c Corner, found bool) {
	key = normalName(key)
	for _, c := range all {
		for _, setting := range c.Settings {
			if own, _, _ := strings.Cut(setting, "="); normalName(own) == key {
				return c, true
			}
		}
	}
	return c, false
}

// Names is empty for the one corner that has none.
func (all Corners) Names() (names []string) {
	for _, c := range all {
		if c.Name != "" {
			names = append(names, c.Name)
		}
	}
	return names
}

// Of returns a scenario in the corner. A market leaves the circuit as it is, so an ideal
// hybrid that follows the nominal impedance keeps the one that it had.
func (c Corner) Of(s *Scenario) (*Scenario, error) {
	if len(c.Settings) == 0 {
		return s, nil
	}
	if s == c.base {
		return c.in, nil
	}
	next := s.copy()
	if port := &next.doc.Port; c.market {
		for _, z := range []*impedance{&port.Impedance, &port.Balance} {
			if z.isWord {
				*z = port.Nominal
			}
		}
	}
	for i, setting := range c.Settings {
		var at keys.Place
		if i < len(c.places) {
			at = c.places[i]
		}
		if key := keys.SplitKey(strings.SplitN(setting, "=", 2)[0]); key[0] == "corner" {
			return nil, c.blame(at.Errorf("corner", "a corner cannot hold another; remove this"))
		}
		if err := next.set(setting, at); err != nil {
			return nil, c.blame(err)
		}
	}
	if next.doc.Port.Schematic != nil && s.doc.Port.Schematic == nil && next.doc.Port.Schematic.File.netlist == nil {
		return nil, c.blame(errors.New("the port has no schematic; give a netlist as the scenario, or leave this corner out"))
	}
	if err := next.build(); err != nil {
		return nil, c.blame(err)
	}
	return next, nil
}

// Of returns a scenario in each corner.
func (all Corners) Of(s *Scenario) (in []*Scenario, err error) {
	in = make([]*Scenario, len(all))
	for i, c := range all {
		if in[i], err = c.Of(s); err != nil {
			return nil, err
		}
	}
	return in, nil
}

func (c Corner) blame(err error) error {
	if c.Name == "" {
		return err
	}
	if e, ok := errors.AsType[*KeyError](err); ok && e.File == "" {
		err = fmt.Errorf("%.100s: %w", e.Key, e.Err) // and not --set, which nobody wrote
	}
	return fmt.Errorf("in the corner %.200s: %w", c.Name, err)
}

// Run is [Scenario.RunContext] in each corner in turn, for the tests that choose picks
// from that corner's. Each result names its corner.
func (all Corners) Run(ctx context.Context, s *Scenario, choose func([]measure.Test) []measure.Test, seed uint64, done func(measure.Result) error) (unmeasured []string, err error) {
	for _, c := range all {
		in, err := c.Of(s)
		if err != nil {
			return nil, err
		}
		ids, err := in.RunContext(ctx, choose(in.Tests()), seed, func(r measure.Result) error {
			r.Corner = c.Name
			return done(r)
		})
		if err != nil {
			return nil, c.blame(err)
		}
		unmeasured = append(unmeasured, slices.DeleteFunc(ids, func(id string) bool { return slices.Contains(unmeasured, id) })...)
	}
	return unmeasured, nil
}
