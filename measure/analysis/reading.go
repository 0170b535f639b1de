package analysis

import (
	"cmp"
	"slices"
)

// A reading is what one run shows.
type reading struct {
	run
	echo       Echo
	sentEnergy float64
	ambiguous  *AmbiguousError
}

// read measures a run's echo, and those of the other runs that come with it. It is nil if there is none.
// If thorough, it searches again for echoes that the loud ones hid.
func (p *pair) read(r run, all []run, thorough bool) *reading {
	first := p.fit(p.heard, r.span, r.lag, 0)
	if first == nil {
		return nil
	}
	if drift := first.findDrift(); drift != 0 {
		if r.faint { // its lag is the middle one
			r.lag -= int(drift * float64(r.to-r.from) / 2)
		}
		first = p.fit(p.heard, r.span, r.lag, drift)
	}
	// One word may be much like another, and one click like another.
	if first == nil || r.brief() && len(p.sent) > 3*second && (!first.sharp() || !first.lasts()) {
		return nil
	}
	others := companions(r, all)
	periods := p.periods(first, others)
	first, rivals := p.settle(p.heard, first, periods)
	got := &reading{run: r}
	var paths []EchoPath
	for _, f := range p.separate(first, others, periods, thorough && len(rivals) == 1) {
		echo, sentEnergy, ok := f.measure(p.zero)
		if !ok && paths == nil {
			return nil
		} else if !ok {
			continue
		}
		if paths = append(paths, EchoPath{echo.DelayMs, echo.LossDB}); len(paths) == 1 || echo.LossDB < got.echo.LossDB {
			got.echo, got.sentEnergy, got.from = echo, sentEnergy, f.from
			got.lag, got.lastLag = f.lag, f.lag+int(f.drift*float64(f.to-f.from))
		}
	}
	got.echo.Paths = slices.SortedFunc(slices.Values(paths), func(a, b EchoPath) int { return cmp.Compare(a.LossDB, b.LossDB) })
	if len(rivals) > 1 {
		got.ambiguous = &AmbiguousError{LossDB: got.echo.LossDB}
		for _, lag := range rivals {
			got.ambiguous.DelaysMs = append(got.ambiguous.DelaysMs, msOf(lag-p.zero))
		}
	}
	return got
}

// companions returns the highest of the runs that share time with one, each at a lag of its own.
func companions(r run, all []run) (others []run) {
	const most = 8
	for _, o := range slices.SortedFunc(slices.Values(all), func(a, b run) int { return byHeight(a.peak, b.peak) }) {
		near := func(k run) bool { return abs(k.lag-o.lag) < apart }
		// Neighbours share a window or two.
		shared := min(r.to, o.to) - max(r.from, o.from)
		if len(others) < most && shared > min(second, (r.to-r.from)/2) && !near(r) && !slices.ContainsFunc(others, near) {
			others = append(others, o)
		}
	}
	return others
}

func lagsOf(runs []run) (lags []int) {
	for _, r := range runs {
		lags = append(lags, r.lag)
	}
	return lags
}

// separate returns a path and the further echoes, each measured with the others taken out.
// A run is an echo if it is still there without the louder ones, and all along.
func (p *pair) separate(first *path, others []run, periods []int, thorough bool) []*path {
	const mostSearches = 3
	paths := []*path{first}
	if len(others) == 0 && !thorough {
		return paths
	}
	lags, rest := append(lagsOf(others), first.lag), slices.Clone(p.heard)
	p.addEcho(rest, first, lags, -1)
	try := func(lag int) {
		if slices.ContainsFunc(paths, func(f *path) bool { return abs(f.lag-lag) < apart }) || lag < p.zero-framesEarly && first.lag >= p.zero-framesEarly {
			return
		}
		f := p.fit(rest, first.span, lag, first.drift)
		if !f.sharp() || !f.lasts() {
			return
		}
		if beside := p.fit(p.heard, first.span, lag, first.drift); beside != nil && f.size < beside.size/2 {
			return
		}
		if f, rivals := p.settle(rest, f, periods); len(rivals) == 1 {
			paths = append(paths, f)
			p.addEcho(rest, f, lags, -1)
		}
	}
	for _, o := range others {
		try(o.lag)
	}
	for search, found := 0, 0; thorough && search < mostSearches && len(paths) > found; search++ {
		found = len(paths)
		centre := p.zero
		if !p.likely(first.lag) {
			centre = first.lag
		}
		whole, _, _ := findPeaks(p.timeable[first.from:first.to], levelled(rest), []int{first.from + centre})
		for _, w := range whole {
			try(w.lag - first.from)
		}
	}
	if len(paths) == 1 {
		return paths
	}
	for i, f := range paths {
		p.addEcho(rest, f, lags, 1)
		paths[i] = cmp.Or(p.fit(rest, f.span, f.lag, f.drift), f)
		p.addEcho(rest, paths[i], lags, -1)
	}
	return paths
}
