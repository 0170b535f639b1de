package measure

import (
	"maps"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/playback"
)

// Recorded is a device that can no longer be driven, such as package recorded makes.
// A [Rig] on one asks it for the answer to each signal, in place of connecting it.
type Recorded interface {
	channel.Device
	// Playback returns the recording between two points, or an error that wraps [ErrNotShown].
	Playback(in, out channel.Tap) (playback.Path, error)
}

// replay is what a bench knows when its device is a recording.
type replay struct {
	on    bool
	flaws map[playback.Flaw]bool // of the excerpts that were played
	// disturbed is the flaw whose excerpts are altered, to find the readings that rest on them.
	disturbed playback.Flaw
}

// sine is the signal of [Tone], by which a recording knows it.
type sine struct {
	*dsp.Tone
	playback.Sine
}

// sinesOf reports whether a signal is a sum of tones.
func sinesOf(signal dsp.Signal) (sines []playback.Sine, ok bool) {
	switch s := signal.(type) {
	case sine:
		return []playback.Sine{s.Sine}, true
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
	excerpt := playback.Excerpt{Flaw: playback.Absent}
	if sines, ok := sinesOf(dsp.Sum(r.signals)); ok {
		excerpt = r.recorded.Excerpt(sines, seconds)
	}
	if len(excerpt.Samples) == 0 {
		excerpt.RateHz, excerpt.Peak, excerpt.Samples = r.wiring.Out[0].RateHz, 1, make([]float32, r.wiring.Out[0].Samples(0, frames(seconds)))
	}
	b := &r.bench.replay
	if r.spoiled = excerpt.Flaw != ""; r.spoiled {
		b.flaws[excerpt.Flaw] = true
	}
	if r.spoiled && excerpt.Flaw == b.disturbed {
		excerpt.Samples = slices.Clone(excerpt.Samples)
		dsp.NewGaussian(1, "disturbance").Add(excerpt.Samples, float32(excerpt.Peak/10))
	}
	r.recordings[0] = Recording{Samples: excerpt.Samples, RateHz: excerpt.RateHz, Peak: excerpt.Peak, StartSeconds: excerpt.StartSeconds, ClockPPM: excerpt.ClockPPM}
	r.bench.frames += frames(float64(len(excerpt.Samples)) / float64(excerpt.RateHz))
}

// traceFlaws runs the procedure again for each kind of flaw, with its excerpts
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
			if moved && flaw == playback.Absent {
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
