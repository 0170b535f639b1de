package analysis

import (
	"math"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

const lowestHz = 20

// tone holds sums of power times seconds, for one frequency.
type tone struct {
	seconds, energy, moment float64
	// What is left when the tone is taken out.
	psophometric, cMessage float64
}

// tones is keyed by the frequency at which each was first seen.
type tones map[int]*tone

// take searches near a frequency, or everywhere if that is 0.
func (all tones) take(r measure.Recording, nearHz float64) {
	const driftHz = 3
	r = steadyPart(r)
	s := r.Spectrum()
	lowHz, highHz := max(lowestHz, 5*s.BinHz), float64(r.RateHz)/2
	if nearHz > 0 {
		lowHz, highHz = max(lowHz, 0.98*nearHz-s.BinHz), 1.02*nearHz+s.BinHz
	}
	// A peak at the edge of the search is the skirt of a tone beyond it.
	peak := s.Strongest(lowHz, highHz, measure.Band(0, highHz))
	if peak.AtFloor || peak.X <= lowHz || peak.X >= highHz {
		return
	}
	key := int(math.Round(peak.X))
	for near := key - driftHz; near <= key+driftHz; near++ {
		if all[near] != nil {
			key = near
			break
		}
	}
	if all[key] == nil {
		all[key] = &tone{}
	}
	t, seconds := all[key], duration(r)
	notch(s, peak.X)
	t.seconds += seconds
	t.energy += dsp.Power(peak.Value) * seconds
	t.moment += dsp.Power(peak.Value) * seconds * peak.X
	t.psophometric += dsp.Power(s.Weighted(measure.Psophometric)) * seconds
	t.cMessage += dsp.Power(s.Weighted(measure.CMessage)) * seconds
}

func (all tones) strongest() (best tone) {
	for _, t := range all {
		if t.energy > best.energy {
			best = *t
		}
	}
	return best
}

// steadyPart returns the longest part within 1 dB of the recording's loud level,
// less its edges. A tone's start and stop would read as distortion.
func steadyPart(r measure.Recording) measure.Recording {
	const edgeBlocks, fewestBlocks = 2, 8
	block := r.RateHz / 50
	var levels []float64
	for i := 0; i+block <= len(r.Samples); i += block {
		levels = append(levels, measure.Recording{Samples: r.Samples[i : i+block], Peak: r.Peak}.Level())
	}
	if len(levels) < fewestBlocks {
		return r
	}
	loud := slices.Sorted(slices.Values(levels))[len(levels)*9/10]
	from, to, start := 0, 0, 0
	for i, level := range levels {
		if math.Abs(level-loud) > 1 {
			start = i + 1
		} else if i+1-start > to-from {
			from, to = start, i+1
		}
	}
	if to-from >= fewestBlocks {
		r.Samples = r.Samples[(from+edgeBlocks)*block : (to-edgeBlocks)*block]
	}
	return r
}

// notch replaces a tone's bins by the mean of those beside them. Unlike a fitted
// sine, it bears with a tone whose frequency wanders.
func notch(s measure.Spectrum, hz float64) {
	const half, beside = 5, 10
	centre := int(math.Round(hz / s.BinHz))
	low, high := max(centre-half, 0), min(centre+half+1, len(s.Power))
	around, mean := slices.Concat(s.Power[min(max(low-beside, half), low):low], s.Power[high:min(high+beside, len(s.Power))]), 0.0
	for _, power := range around {
		mean += power / float64(len(around))
	}
	for k := low; k < high; k++ {
		s.Power[k] = mean
	}
}
