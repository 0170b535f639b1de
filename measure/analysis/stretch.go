package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/tipring/tipring/measure/internal/stats"
)

// run is a stretch of the sent signal whose echo has one delay.
type run struct {
	peak         // with the sum of its windows' heights
	lastLag  int // as two clocks have moved it
	standing int
}

// The standings of a run, from the best. A modem at the far end may send the very
// sequence that the near one does, which is no echo.
const (
	sound     = iota
	fitful    // it is missing where the sent signal should have caused it
	premature // the recording may have started late
	impostor  // both
)

// findRuns returns the stretches in order, and none that overlap.
func findRuns(sent, heard []float32) ([]run, error) {
	x, y := levelled(sent), levelled(heard)
	whole, windows, err := findPeaks(x, y)
	if err != nil {
		return nil, err
	}
	runs, envelopes := joined(windows), [2][]float64{blockPowers(sent), blockPowers(heard)}
	for _, p := range whole {
		// Where seconds are too short to show an echo, the whole stands for them.
		if i := slices.IndexFunc(runs, func(r run) bool { return r.near(p.lag) }); i < 0 {
			p.to = len(sent)
			runs = append(runs, run{peak: p, lastLag: p.lag})
		} else {
			runs[i].height += p.height
		}
	}
	// One low peak among so many windows may be chance.
	runs = slices.DeleteFunc(runs, func(r run) bool { return r.height < 13 })
	best := impostor
	for i := range runs {
		runs[i].judge(envelopes[0], envelopes[1])
		best = min(best, runs[i].standing)
	}
	if best == impostor {
		return nil, ErrNoEcho
	}
	runs = slices.DeleteFunc(runs, func(r run) bool { return r.standing > max(best, fitful) })
	return parted(strongestAtEachTime(runs), x, y), nil
}

func (r run) near(lag int) bool {
	const frames = 12
	return lag >= min(r.lag, r.lastLag)-frames && lag <= max(r.lag, r.lastLag)+frames
}

// joined chains the windows whose lags agree, unless a stronger peak came between.
func joined(windows []peak) (runs []run) {
	const mostOpen = 16
	var strongest peak
	for _, p := range windows {
		leads := p.from != strongest.from || strongest.height == 0
		i := len(runs) - 1
		for i >= max(len(runs)-mostOpen, 0) && !(run{peak: peak{lag: runs[i].lastLag}, lastLag: runs[i].lastLag}).near(p.lag) {
			i--
		}
		if i < max(len(runs)-mostOpen, 0) || p.from > runs[i].to && strongest.from >= runs[i].to && !runs[i].near(strongest.lag) && strongest.height > 13 {
			i, runs = len(runs), append(runs, run{peak: peak{lag: p.lag, from: p.from}})
		}
		runs[i].to, runs[i].lastLag, runs[i].height = p.to, p.lag, runs[i].height+p.height
		if leads {
			strongest = p
		}
	}
	return runs
}

// judge compares the recording's power with what the run's echo would have put there.
func (r *run) judge(sent, heard []float64) {
	const slack = 3 // blocks, for a delay that moves
	loud, shift := slices.Max(sent)/30, int(math.Round(float64(r.lag)/powerBlock))
	var own, all []float64
	for i, p := range sent {
		if k := i + shift; p > loud && k >= slack && k+slack < len(heard) {
			if all = append(all, slices.Max(heard[k-slack:k+slack+1])/p); i*powerBlock >= r.from && i*powerBlock < r.to {
				own = append(own, all[len(all)-1])
			}
		}
	}
	if r.lag < -framesEarly {
		r.standing = premature
	}
	if len(own) > 0 && stats.Quantile(all, 0.25) < stats.Quantile(own, 0.75)/100 {
		r.standing++
	}
}

// framesEarly is how far a band-limited response's peak may come before its cause.
const framesEarly = 4

// strongestAtEachTime leaves out a run that better ones mostly cover.
func strongestAtEachTime(runs []run) (kept []run) {
	slices.SortFunc(runs, func(a, b run) int {
		return cmp.Or(cmp.Compare(a.standing, b.standing), cmp.Compare(b.height, a.height))
	})
	for _, r := range runs {
		free := r.to - r.from
		for _, k := range kept {
			free -= max(min(k.to, r.to)-max(k.from, r.from), 0)
		}
		// A fitful run beside a sound one is the far end's own signal.
		if len(kept) == 0 || free >= second/2 && r.standing == kept[0].standing {
			kept = append(kept, r)
		}
	}
	slices.SortFunc(kept, func(a, b run) int { return cmp.Compare(a.from+a.to, b.from+b.to) })
	return kept
}

// parted puts the border between two runs where the one's lag stops fitting and the other's starts.
func parted(runs []run, x, y []float32) []run {
	product := func(i, lag int) float64 {
		if i < 1 || i+lag < 1 || i+lag >= len(y) {
			return 0
		}
		return float64(x[i]-x[i-1]) * float64(y[i+lag]-y[i+lag-1])
	}
	for k := 1; k < len(runs); k++ {
		a, b := &runs[k-1], &runs[k]
		from, to := max(b.from, a.from), min(a.to, b.to)
		border, sum, most := from, 0.0, 0.0
		for start := from; start < to; start += powerBlock / 2 {
			var before, after float64
			for i := start; i < min(start+powerBlock/2, to); i++ {
				before, after = before+product(i, a.lastLag), after+product(i, b.lag)
			}
			if sum += math.Abs(before) - math.Abs(after); sum > most {
				border, most = min(start+powerBlock/2, to), sum
			}
		}
		if from < to {
			a.to, b.from = border, border
		}
	}
	return runs
}
