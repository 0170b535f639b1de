package measure

import (
	"maps"
	"math"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/tape"
)

// replay is what a bench knows when its device is a recording.
type replay struct {
	on    bool
	flaws map[tape.Flaw]bool // of the takes that were played
	// disturbed is the flaw whose takes are altered, to find the readings that rest on them.
	disturbed tape.Flaw
}

// sine is the signal of [Tone], by which a deck knows it.
type sine struct {
	*dsp.Tone
	tape.Sine
}

// sinesOf reports whether a signal is a sum of tones.
func sinesOf(signal dsp.Signal) (sines []tape.Sine, ok bool) {
	switch s := signal.(type) {
	case sine:
		return []tape.Sine{s.Sine}, true
	case dsp.Sum:
		for _, part := range s {
			more, ok := sinesOf(part)
			if !ok {
				return nil, false
			}
			sines = append(sines, more...)
		}
		return sines, true
	}
	return nil, false
}

// playBack stands for [Rig.record].
func (r *Rig) playBack(seconds float64) {
	take := tape.Take{Flaw: tape.Absent}
	if sines, ok := sinesOf(dsp.Sum(r.signals)); ok {
		take = r.deck.Take(sines, seconds)
	}
	if len(take.Samples) == 0 {
		take.RateHz, take.Peak, take.Samples = r.wiring.Out[0].RateHz, 1, make([]float32, r.wiring.Out[0].Samples(0, frames(seconds)))
	}
	b := &r.bench.replay
	if r.spoiled = take.Flaw != ""; r.spoiled {
		b.flaws[take.Flaw] = true
	}
	if r.spoiled && take.Flaw == b.disturbed {
		take.Samples = slices.Clone(take.Samples)
		dsp.NewGaussian(1, "disturbance").Add(take.Samples, float32(take.Peak/10))
	}
	r.recordings[0] = Recording{Samples: take.Samples, RateHz: take.RateHz, Peak: take.Peak, StartSeconds: take.StartSeconds, ClockPPM: take.ClockPPM}
	r.bench.frames += frames(float64(len(take.Samples)) / float64(take.RateHz))
}

// traceFlaws runs the procedure again for each kind of flaw, with its takes
// disturbed. A reading that then moves rests on one of them, by whatever
// arithmetic: it is marked, or left out if the stimulus never held its signal.
func (t Test) traceFlaws(b *Bench, points []Point) []Point {
	for _, flaw := range slices.Sorted(maps.Keys(b.replay.flaws)) {
		again := t.bench(b.seed)
		again.replay.disturbed = flaw
		others := t.Measure(again)
		var kept []Point
		for _, p := range points {
			moved := !slices.ContainsFunc(others, func(o Point) bool { return o.X == p.X && math.Abs(o.Value-p.Value) < 1e-9 })
			if moved && flaw == tape.Absent {
				continue
			}
			if moved {
				p.Spoiled = string(flaw)
			}
			kept = append(kept, p)
		}
		points = kept
		b.figures = slices.DeleteFunc(b.figures, func(f Figure) bool { return !slices.Contains(again.figures, f) })
	}
	return points
}

// adopt stands for a search where no tone can be added: it takes the survey's own
// worst reading, if that is worse than the tones by more than the survey's scatter.
func (s *search) adopt(points []Point, survey Survey) []Point {
	_, swept := s.worst(points)
	survey = survey.beside(points)
	merits := s.merits(survey)
	if len(merits) == 0 || !(slices.Min(merits) < swept-6*s.clearly) {
		return points
	}
	least := survey[slices.Index(merits, slices.Min(merits))]
	found := Point{X: math.Round(least.X*100) / 100, Reading: least.Reading}
	if i, had := slices.BinarySearchFunc(points, found.X, byX); !had {
		points = slices.Insert(points, i, found)
	}
	return points
}
