package sweep

import (
	"fmt"
	"maps"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
)

// rounding is how far a reading may move between CPUs, in its own unit.
const rounding = 0.02

// build names this program: by its version, or by its bytes where a version
// does not pin its code down.
var build = sync.OnceValue(func() string {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == "github.com/tipring/tipring" && info.Main.Version != "" {
		version = info.Main.Version
	}
	if version != "(devel)" && !strings.HasSuffix(version, "+dirty") {
		return version
	}
	path, _ := os.Executable()
	sum, _ := fileDigest(path)
	return strings.TrimSpace(fmt.Sprintf("%s %.12s", version, sum))
})

func (h Header) builtBy() string {
	if h.Build == "" {
		return "the first release"
	}
	return "build " + h.Build
}

// staleness reads the trials of a file of this sweep. It returns evidence that
// this build would not give the same trials, or nothing.
func (s *Sweep) staleness(l *lines, h Header) (string, error) {
	switch {
	case !slices.Equal(h.Tests, s.header.Tests):
		return "the same arguments now choose other tests", nil
	case !slices.Equal(h.Inputs, s.header.Inputs):
		return "the same arguments now draw other inputs", nil
	case !slices.Equal(h.Corners, s.header.Corners):
		return "the same arguments now have other corners", nil
	case h.Build == s.header.Build:
		return "", nil
	}
	stored, err := witnesses(l, h)
	if err != nil {
		return "", err
	}
	for _, then := range stored {
		now, err := s.Trial(then.Number)
		if err != nil {
			return "", err
		}
		for i, test := range h.Tests {
			if math.Abs(now.Values[i]-then.Values[i]) > rounding || math.Abs(now.Margins[i]-then.Margins[i]) > rounding {
				return fmt.Sprintf("in trial %d, %s read %.2f %s with a margin of %.2f, and now reads %.2f with %.2f",
					then.Number, test.ID, then.Values[i], test.Unit, then.Margins[i], now.Values[i], now.Margins[i]), nil
			}
		}
	}
	return "", nil
}

// witnesses picks the trials to run again. A correction may touch only one cable
// of a list or one end of a range, so they cover every octile of every input.
func witnesses(l *lines, h Header) ([]Trial, error) {
	const least = 8
	picked, covered, tally := map[int]Trial{}, make([][octiles]bool, len(h.Inputs)), NewTally(h)
	err := l.trials(h, func(t Trial) {
		wanted := len(picked) < least
		for input, octile := range t.Octiles {
			wanted = wanted || !covered[input][octile]
			covered[input][octile] = true
		}
		if tally.Add(t); wanted {
			picked[t.Number] = t
		}
	})
	if err != nil || tally.Len() == 0 {
		return nil, err
	}
	for i := range tally.tests {
		if test := &tally.tests[i]; test.measured() > 0 {
			picked[test.worst.Number] = test.worst
		}
	}
	return slices.SortedFunc(maps.Values(picked), func(a, b Trial) int { return a.Number - b.Number }), nil
}
