package keys

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

// Origins holds the place of each key that was set.
type Origins map[string]Place

// Under returns the keys that were set in a table, in alphabetical order.
func (o Origins) Under(table string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(o)), func(key string) bool { return !strings.HasPrefix(key, table+".") })
}

// LatestIn returns the key of a table that was set last.
func (o Origins) LatestIn(table string) string {
	key, _ := Scope{Origins: o}.latest(append(o.Under(table), table)...)
	return key
}

// LayerOf says how late a table, or any key in it, was set.
func (o Origins) LayerOf(table string) int { return o[o.LatestIn(table)].Layer }

// Scope is a table that is being checked.
type Scope struct {
	Origins  Origins
	Prefix   string // of its keys
	Warnings *[]string
}

// In returns a table inside this one.
func (s Scope) In(table string) Scope { return Scope{s.Origins, s.Prefix + table + ".", s.Warnings} }

// latest returns whichever of the keys was set last, and where.
func (s Scope) latest(keys ...string) (key string, at Place) {
	for _, k := range keys {
		p := s.Origins[s.Prefix+k]
		if key == "" || p.Layer > at.Layer || p.Layer == at.Layer && p.Line > at.Line {
			key, at = k, p
		}
	}
	return key, at
}

// Layer says how late a key was set; 0 is never.
func (s Scope) Layer(key string) int { return s.Origins[s.Prefix+key].Layer }

// Blame lays err, if there is one, at whichever of the keys was set last.
func (s Scope) Blame(err error, keys ...string) error {
	if err == nil {
		return nil
	}
	key, at := s.latest(keys...)
	return at.Errorf(s.Prefix+key, "%w", err)
}

// Warn is [Scope.Blame] for a value that is sound but unusual.
func (s Scope) Warn(message string, keys ...string) {
	*s.Warnings = append(*s.Warnings, s.Blame(errors.New(message), keys...).Error())
}
