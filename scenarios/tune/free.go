package tune

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/tune/internal/maximin"
)

// freeKey is a key with an axis for its number, or for each of its components.
type freeKey struct {
	scenarios.Quantity
	key, before string
	axes        []maximin.Axis
	start       []float64
}

type freeKeys []freeKey

// parseFree lets a key with a range of its own override a pattern that also names it.
func parseFree(s *scenarios.Scenario, texts []string, series hybrid.ESeries) (all freeKeys, err error) {
	for _, text := range texts {
		patterns, span, ranged := strings.Cut(text, "=")
		for pattern := range strings.SplitSeq(patterns, ",") {
			keys, err := s.Match(strings.TrimSpace(pattern))
			if err != nil {
				return nil, fmt.Errorf("--free %w", err)
			}
			for _, key := range keys {
				k, err := newFreeKey(s, key, span, ranged, series)
				if err != nil {
					return nil, fmt.Errorf("--free %s: %w", key, err)
				}
				if i := slices.IndexFunc(all, func(other freeKey) bool { return other.key == key }); i < 0 {
					all = append(all, k)
				} else if ranged {
					all[i] = k
				}
			}
		}
	}
	count := 0
	for _, k := range all {
		count += len(k.axes)
	}
	switch {
	case count == 0:
		return nil, errors.New("nothing is free; name what may change, as in --free port.balance or --free port.part.Rb1,port.part.Rb2")
	case count > MaxValues:
		return nil, fmt.Errorf("--free: %d values are past the limit of %d; free fewer", count, MaxValues)
	}
	return all, nil
}

var (
	levelKey = regexp.MustCompile(`(^|[._])db`)
	// A part inside a subcircuit has its letter after the last dot.
	passiveKey = regexp.MustCompile(`(?i)\.[rlc][^.]*$`)
)

const reach, reachDB = 4, 6

func newFreeKey(s *scenarios.Scenario, key, span string, ranged bool, series hybrid.ESeries) (k freeKey, err error) {
	k.key = key
	if k.Quantity, err = s.Quantity(key); err != nil {
		return k, err
	}
	if k.before, err = s.Value(key); err != nil {
		return k, err
	}
	switch {
	case k.Network != nil:
		return k, k.addComponents(ranged, series)
	case k.Number == nil:
		return k, fmt.Errorf("is %s, and not a number; start it at one with --set", k.before)
	}
	value, isLevel := *k.Number, !k.Part && levelKey.MatchString(key)
	low, high := min(value/reach, value*reach), max(value/reach, value*reach)
	switch {
	case ranged:
		if low, high, err = k.parseRange(span); err != nil {
			return k, err
		}
	case isLevel:
		low, high = value-reachDB, value+reachDB
	case value == 0:
		return k, fmt.Errorf("is 0, which gives no scale; give a range, as in %s=0..100", key)
	}
	if !k.Param && (!k.Part || !passiveKey.MatchString(key)) {
		series = hybrid.AnyValue
	}
	return k, k.addAxis(value, low, high, isLevel, series)
}

func (k *freeKey) addComponents(ranged bool, series hybrid.ESeries) error {
	all := k.Network.Components()
	switch {
	case ranged:
		return errors.New("an impedance takes no range; leave it out, and start it near the answer with --set")
	case k.Measured || len(all) == 0:
		return errors.New("has no components to choose; start it at a network with --set")
	}
	k.before = k.Network.String()
	for _, c := range all {
		if err := k.addAxis(c.Number, c.Number/reach, c.Number*reach, false, series); err != nil {
			return err
		}
	}
	return nil
}

func (k *freeKey) parseRange(span string) (low, high float64, err error) {
	number := textfile.NumberFor(k.key)
	if k.Part {
		number = netlist.ParseValue
	}
	lowText, highText, _ := strings.Cut(span, "..")
	low, lowErr := number(strings.TrimSpace(lowText))
	high, highErr := number(strings.TrimSpace(highText))
	if err := cmp.Or(lowErr, highErr); err != nil && k.Part && highText != "" {
		return 0, 0, err
	}
	if cmp.Or(lowErr, highErr) != nil || low >= high || strings.Contains(span, "...") {
		return 0, 0, fmt.Errorf("%.40q is no range; write LOW..HIGH, the lower first", span)
	}
	return low, high, textfile.CheckUnits(k.key, span)
}

func (k *freeKey) addAxis(value, low, high float64, isLevel bool, series hybrid.ESeries) error {
	const mostWholeSteps = 10_000
	a := maximin.Axis{Low: low, High: high, Whole: k.Whole}
	if low <= 0 || isLevel {
		a.Unit = (high - low) / 2
	}
	switch {
	case k.Whole && high-low > mostWholeSteps:
		return fmt.Errorf("that is more than %d whole numbers; narrow the range", mostWholeSteps)
	case k.Whole:
		for n := math.Ceil(low); n <= high; n++ {
			a.Steps = append(a.Steps, n)
		}
	case series != hybrid.AnyValue:
		a.Steps = series.Between(low, high)
	}
	if a.Steps == nil && (k.Whole || series != hybrid.AnyValue) {
		return fmt.Errorf("no value that it may take lies from %g to %g; give a wider range, above 0", low, high)
	}
	k.axes, k.start = append(k.axes, a), append(k.start, value)
	return nil
}

// text writes a key's value from its share of a point.
func (k freeKey) text(values []float64) string {
	switch {
	case k.Part:
		return netlist.FormatValue(values[0])
	case k.Network == nil:
		return strconv.FormatFloat(values[0], 'f', -1, 64)
	}
	text := k.Network.Expression(func(c hybrid.Component) string {
		c.Number, values = values[0], values[1:]
		return c.String()
	})
	if z, err := hybrid.ParseImpedance(text); err == nil {
		return z.String()
	}
	return text
}

func (all freeKeys) changes(p maximin.Point) (changes []Change) {
	for _, k := range all {
		c := Change{Key: k.key, Before: k.before, After: k.text(p)}
		for i, a := range k.axes {
			low, high := a.Low, a.High
			if a.Steps != nil {
				low, high = a.Steps[0], a.Steps[len(a.Steps)-1]
			}
			c.AtEnd = c.AtEnd || p[i] <= low || p[i] >= high
		}
		changes, p = append(changes, c), p[len(k.axes):]
	}
	return changes
}

func (all freeKeys) settings(p maximin.Point) (settings []string) {
	for _, c := range all.changes(p) {
		settings = append(settings, c.Key+"="+c.After)
	}
	return settings
}

// owner returns an axis with its key.
func (all freeKeys) owner(axis int) (freeKey, maximin.Axis) {
	for axis >= len(all[0].axes) {
		all, axis = all[1:], axis-len(all[0].axes)
	}
	return all[0], all[0].axes[axis]
}

// Start returns a KEY=VALUE for each key that spec frees, as it is now.
func (spec Spec) Start(s *scenarios.Scenario) (settings []string, err error) {
	free, err := parseFree(s, spec.Free, spec.Series)
	for _, k := range free {
		settings = append(settings, k.key+"="+k.text(k.start))
	}
	return settings, err
}
