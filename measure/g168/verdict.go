package g168

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// curve is level against time, with its limits.
type curve struct {
	points []measure.Point
	mask   measure.Mask
	margin float64
	// figure is a condition that the test itself varies, if any.
	figure measure.Figure
}

var free = math.Inf(1)

func newCurve() curve { return curve{margin: math.Inf(1)} }

// add takes a reading that stands for the time between two samples.
func (c *curve) add(from, to int, dBm0, least, most float64) {
	start, end := float64(from)/second, float64(to)/second
	extend := func(l measure.Limit, y float64) measure.Limit {
		if n := len(l); n > 0 && l[n-1] == (measure.Corner{X: start, Y: y}) {
			l[n-1].X = end
			return l
		}
		return append(l, measure.Corner{X: start, Y: y}, measure.Corner{X: end, Y: y})
	}
	c.points = append(c.points, measure.Point{X: math.Round((start+end)/2*1e5) / 1e5, Reading: measure.Reading{Value: dBm0}})
	c.mask.Min, c.mask.Max = extend(c.mask.Min, least), extend(c.mask.Max, most)
	c.margin = min(c.margin, dBm0-least, most-dBm0)
}

// read runs the meter over Sout. Each point is the highest reading in its share of the time.
func (t trial) read(law channel.Law) curve {
	const shortestSeconds, mostPoints = 0.025, 60
	c, m, start := newCurve(), newMeter(t.sout, law), 0
	for _, p := range t.parts {
		limits := append([]limit{{mostDBm0: free}}, p.limits...)
		end := start + frames(p.seconds)
		for i, l := range limits {
			from, to := start+frames(l.fromSeconds), end
			if i+1 < len(limits) {
				to = start + frames(limits[i+1].fromSeconds)
			}
			step, least := max(frames(shortestSeconds), (to-from)/mostPoints), -free
			if l.leastDBm0 != 0 {
				step, least = frames(doubleSeconds), l.leastDBm0
			}
			for ; from < to; from += step {
				c.add(from, min(from+step, to), m.highest(min(from+step, to)), least, l.mostDBm0)
			}
		}
		start = end
	}
	return c
}

// worse returns the curve with less margin.
func worse(a, b curve) curve {
	if b.margin < a.margin || a.points == nil {
		return b
	}
	return a
}
