package channel

import (
	"math"

	"github.com/tipring/tipring/dsp"
)

// Change is a moment at which an end's circuit becomes another, as when a
// telephone is hung up.
type Change struct {
	AtSeconds float64
	// To is the end from then on. Only its linear circuit counts: the
	// converters, the noise sources and the canceller stay as they were.
	To End
}

// fadeSeconds is about as long as a hook switch bounces. Every circuit has
// heard the whole signal, so the fade from one to the next makes no click.
const fadeSeconds = 0.005

// route is one path through an end, in each circuit that the end has in turn.
type route struct {
	paths   []*dsp.Path
	starts  []float64 // the output sample at which each fades in, and +Inf
	fade    float64   // in samples
	next    int64     // the next output sample
	scratch []float32
}

// newRoute takes a path for the first circuit and one for each change. The
// output runs lateSeconds behind the changes' clock.
func newRoute(paths []*dsp.Path, changes []Change, rateHz int, lateSeconds float64) *route {
	r := &route{paths: paths, fade: fadeSeconds * float64(rateHz), starts: fadeStarts(changes, rateHz, lateSeconds)}
	if len(changes) > 0 {
		r.scratch = make([]float32, Tap{RateHz: rateHz}.Samples(0, blockFrames))
	}
	return r
}

func fadeStarts(changes []Change, rateHz int, lateSeconds float64) []float64 {
	starts := []float64{math.Inf(-1)}
	for _, c := range changes {
		starts = append(starts, (c.AtSeconds+lateSeconds)*float64(rateHz))
	}
	return append(starts, math.Inf(1))
}

// lead returns how many outputs a new route can give before its inputs.
func (r *route) lead() int {
	lead := math.MaxInt
	for _, path := range r.paths {
		lead = min(lead, path.Ready())
	}
	return lead
}

func (r *route) add(dst, src []float32) {
	if len(r.paths) == 1 {
		r.paths[0].Add(dst, src)
		return
	}
	first := float64(r.next)
	r.next += int64(len(dst))
	for i, path := range r.paths {
		in, out := r.starts[i], r.starts[i+1]
		if float64(r.next) <= in || first >= out+r.fade {
			path.Skip(len(dst), src)
			continue
		}
		own := r.scratch[:len(dst)]
		clear(own)
		path.Add(own, src)
		for k, x := range own {
			// A short block would have skipped the path, so not even a NaN may come through.
			if at := first + float64(k); at > in && at < out+r.fade {
				dst[k] += x * (ramp(at-in, r.fade) - ramp(at-out, r.fade))
			}
		}
	}
}

func ramp(samples, fade float64) float32 {
	switch {
	case samples <= 0:
		return 0
	case samples >= fade:
		return 1
	}
	return float32(1-math.Cos(math.Pi*samples/fade)) / 2
}
