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
	faint    bool // only the sum of the windows shows it well, so its span is unknown
}

// The standings of a run, from the best. A modem at the far end may send the very
// sequence that the near one does, which is no echo.
const (
	sound     = iota
	fitful    // it is missing where the sent signal should have caused it
	premature // the recording may have started late
	impostor  // both
)

// findRuns returns the stretches in order, and none that overlap; and every run, which may be
// a further echo.
func (p *pair) findRuns(centres []int) (kept, all []run, wide bool) {
	local := slices.Clone(centres)
	for i := range local {
		local[i] += p.zero
	}
	heard := levelled(p.heard)
	whole, windows, wide := findPeaks(p.timeable, heard, local)
	all = joined(windows)
	for _, w := range whole {
		// Where seconds are too short to show an echo, the whole stands for them.
		if i := slices.IndexFunc(all, func(r run) bool { return r.near(w.lag) }); i < 0 {
			all = append(all, run{peak: w, lastLag: w.lag, faint: true})
		} else if all[i].height += w.height; all[i].height < 2*w.height && !slices.ContainsFunc(all[i+1:], func(r run) bool { return r.near(w.lag) }) {
			all[i].span, all[i].faint = w.span, true
		}
	}
	best, sentPowers, heardPowers := impostor, blockPowers(p.sent), blockPowers(p.heard)
	for i := range all {
		if all[i].judge(sentPowers, heardPowers, p.zero); all[i].height >= leastHeight {
			best = min(best, all[i].standing)
		}
	}
	if best == impostor {
		return nil, nil, wide
	}
	kept = slices.DeleteFunc(slices.Clone(all), func(r run) bool { return r.height < leastHeight || r.standing > max(best, fitful) })
	return parted(strongestAtEachTime(kept), p.timeable, heard), all, wide
}

const (
	// One peak that is lower, among so many windows, may be chance.
	leastHeight = 13
	// Two clocks move a lag by less than this between one sight of it and the next.
	sameLag = 12
)

func (r run) near(lag int) bool {
	return lag >= min(r.lag, r.lastLag)-sameLag && lag <= max(r.lag, r.lastLag)+sameLag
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
		if i < max(len(runs)-mostOpen, 0) || p.from > runs[i].to && strongest.from >= runs[i].to && !runs[i].near(strongest.lag) && strongest.height > leastHeight {
			i, runs = len(runs), append(runs, run{peak: peak{lag: p.lag, span: p.span}})
		}
		runs[i].to, runs[i].lastLag, runs[i].height = p.to, p.lag, runs[i].height+p.height
		if leads {
			strongest = p
		}
	}
	return runs
}

// judge compares the recording's power with what the run's echo would have put there.
func (r *run) judge(sent, heard []float64, zero int) {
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
	if r.lag < zero-framesEarly {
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
		// A fitful run beside a sound one is the far end's own signal. Windows
		// overlap, so what only one of them shows is chance.
		if len(kept) == 0 || free >= second/2 && r.standing == kept[0].standing && !r.faint && r.to-r.from > second {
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
