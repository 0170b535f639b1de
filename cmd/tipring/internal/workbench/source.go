package workbench

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/tipring/tipring/scenarios"
)

// files is the scenario as its files gave it, with what the command line adds.
type files struct {
	scenario *scenarios.Scenario
	corners  scenarios.CornerSpec
	seed     uint64
	alone    *circuit // with no setting of the page's
}

func load(o Options) (f files, err error) {
	f = files{corners: o.Corners, seed: o.Seed}
	if f.scenario, err = scenarios.Load(o.Scenario, o.Settings...); err != nil {
		return f, err
	}
	// The corners may name files too, so they are built before the seal.
	if f.alone, err = f.build(nil); err == nil {
		f.scenario = f.scenario.Sealed()
	}
	return f, err
}

// source follows the files.
type source struct {
	good  files // the last that loaded
	paths []string
	stamp string // of those paths
	err   error  // of the last load
}

// reload loads the scenario again if a file of it has changed, and reports whether that made a difference.
func (s *source) reload(o Options) bool {
	stamp := stampOf(s.paths)
	// A broken file may be mended in one that it newly names, so an error is tried again.
	if s.good.scenario != nil && stamp == s.stamp && s.err == nil {
		return false
	}
	loaded, err := load(o)
	differs := err == nil || s.err == nil || err.Error() != s.err.Error()
	if s.stamp, s.err = stamp, err; err == nil {
		var paths []string
		for _, in := range loaded.alone.corners {
			paths = append(paths, in.scenario.Files()...)
		}
		if s.good, paths = loaded, slices.Compact(slices.Sorted(slices.Values(paths))); !slices.Equal(s.paths, paths) {
			s.paths, s.stamp = paths, stampOf(paths)
		}
	}
	return differs
}

func stampOf(files []string) string {
	var b strings.Builder
	for _, path := range files {
		if info, err := os.Stat(path); err == nil {
			fmt.Fprint(&b, info.Size(), info.ModTime().UnixNano())
		}
		b.WriteByte(';')
	}
	return b.String()
}
