package analysis

import (
	"maps"
	"math"
	"slices"

	"github.com/tipring/tipring/measure/internal/stats"
)

// A signal that repeats, as a test sequence or a prompt in a loop does, fits its echo a period
// early and a period late too. Only where it starts, stops or changes can they be told apart.

// periods returns the distances to the runs that are the same echo as a path: they go when it is taken out.
func (p *pair) periods(f *path, others []run) (periods []int) {
	var rest []float32
	lags := []int{f.lag}
	for _, o := range others {
		beside := p.fit(p.heard, f.span, o.lag, f.drift)
		if beside == nil || beside.size < 0.3*f.size {
			continue
		}
		if rest == nil {
			rest = slices.Clone(p.heard)
			p.addEcho(rest, f, lagsOf(others), -1)
		}
		if alone := p.fit(rest, f.span, o.lag, f.drift); alone == nil || alone.size < beside.size/2 {
			lags = append(lags, beside.lag)
		}
	}
	slices.Sort(lags)
	for i := range lags[1:] {
		if d := lags[i+1] - lags[i]; d >= apart/2 && !slices.ContainsFunc(periods, func(period int) bool { return abs(period-d) <= sameLag }) {
			periods = append(periods, d)
		}
	}
	if len(periods) == 0 {
		return nil
	}
	// The runs that were highest need not be neighbours.
	const mostParts = 12
	least := slices.Min(periods)
	for parts := min(mostParts, least/apart); parts > 1; parts-- {
		if part := (least + parts/2) / parts; repeatsAfter(p.sent[f.from:f.to], part) {
			return append(slices.DeleteFunc(periods, func(period int) bool { return abs((period+part/2)%part-part/2) <= sameLag }), part)
		}
	}
	return periods
}

func repeatsAfter(x []float32, lag int) bool {
	var product, energy float64
	for i := lag; i < len(x); i++ {
		product, energy = product+float64(x[i]*x[i-lag]), energy+float64(x[i]*x[i])
	}
	return math.Abs(product) > 0.7*energy
}

// settle moves a path by periods to where it fits best, and returns it with the lags that fit as well, its own among them.
func (p *pair) settle(heard []float32, best *path, periods []int) (*path, []int) {
	const mostTries, mostTies = 48, 12
	if len(periods) == 0 {
		return best, []int{best.lag}
	}
	over, tried, ties := best.span, []int{best.lag}, map[int]*path{best.lag: best}
	bestEcho, echo := make([]float32, len(heard)), make([]float32, len(heard))
	p.addEcho(bestEcho, best, nil, 1)
	for next := []int{best.lag}; len(next) > 0 && len(tried) < mostTries; next = next[1:] {
		for _, period := range periods {
			for _, lag := range []int{next[0] - period, next[0] + period} {
				if slices.ContainsFunc(tried, func(t int) bool { return abs(t-lag) < apart/2 }) {
					continue
				}
				tried = append(tried, lag)
				f := p.fit(heard, over, lag, best.drift)
				if f == nil {
					continue
				}
				clear(echo)
				p.addEcho(echo, f, nil, 1)
				switch p.prefer(heard, echo, bestEcho, f.lag, best.lag) {
				case 1:
					best, ties, bestEcho, echo = f, map[int]*path{f.lag: f}, echo, bestEcho
					next = append(next, f.lag)
				case 0:
					// A tie is followed only while it may lead somewhere likelier.
					if ties[f.lag] = f; p.likely(f.lag) && len(ties) < mostTies || abs(f.lag-p.zero) < abs(next[0]-p.zero) {
						next = append(next, f.lag)
					}
				}
			}
		}
	}
	lags := slices.Sorted(maps.Keys(ties))
	if i := slices.IndexFunc(lags, func(lag int) bool { return p.known != nil && abs(lag-*p.known) <= sameLag }); i >= 0 {
		lags = lags[i : i+1]
	} else if slices.ContainsFunc(lags, p.likely) {
		lags = slices.DeleteFunc(lags, func(lag int) bool { return !p.likely(lag) })
	}
	return ties[lags[0]], lags[:min(len(lags), mostTies)]
}

// likely is true of the delays that a network has.
func (p *pair) likely(lag int) bool { return lag >= p.zero-framesEarly && lag <= p.zero+reach }

// prefer returns 1 if echo a explains the recording better than b, -1 if worse, and 0 if that cannot be told.
func (p *pair) prefer(heard, a, b []float32, lagA, lagB int) int {
	const block, mostEach = 64, 3
	// What was sent outside the minute is unknown, unless the recording shows that nothing was.
	lead := min(max(min(lagA, lagB), 0), len(heard))
	silentBefore := p.opens && lead >= block && stats.SumOfSquares(heard[:lead-block/2])/float64(lead) < stats.SumOfSquares(a)/float64(len(p.sent))/100
	unknown := func(at, lag int) bool { return at-lag < block && !silentBefore || at-lag > len(p.sent)-2*block }
	var score, size, squares float64
	var refuted, verified [2]int // blocks in which only a, or only b, is known
	for at := 0; at+block <= len(heard); at += block {
		var missA, missB, missNone, differ, both float64
		for i := at; i < at+block; i++ {
			y, ea, eb := float64(heard[i]), float64(a[i]), float64(b[i])
			missA, missB, missNone = missA+(y-ea)*(y-ea), missB+(y-eb)*(y-eb), missNone+y*y
			differ, both = differ+(ea-eb)*(ea-eb), both+ea*ea+eb*eb
		}
		switch noA, noB := unknown(at, lagA), unknown(at, lagB); {
		case noA && noB || differ <= both/4:
		case noA || noB:
			known, miss := 0, missA
			if noA {
				known, miss = 1, missB
			}
			if miss > 2*missNone {
				refuted[known]++
			} else if miss < missNone/2 {
				verified[known]++
			}
		default:
			// The log of the likelihood ratio, with the noise as loud as each block shows it.
			evidence := min(max(math.Log((missB+both/300)/(missA+both/300)), -mostEach), mostEach)
			score, size, squares = score+evidence, size+math.Abs(evidence), squares+evidence*evidence
		}
	}
	for side, sign := range []float64{-1, 1} {
		if n := float64(refuted[side]); refuted[side] > verified[side] { // a lost packet refutes a few
			score, size, squares = score+sign*n*mostEach, size+n*mostEach, squares+n*mostEach*mostEach
		}
	}
	if told := math.Abs(score); told > 2*mostEach && told > size/2 || told > 5*math.Sqrt(squares) {
		return int(math.Copysign(1, score))
	}
	return 0
}
