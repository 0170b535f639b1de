package analysis

import (
	"math"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

const lowestHz = 20

// Tone is a stretch of a recording in which one tone is steady.
type Tone struct {
	FromSeconds float64 `json:"from_seconds"`
	ToSeconds   float64 `json:"to_seconds"`
	Hz          float64 `json:"hz"`
	LevelDBm0   float64 `json:"level_dbm0"`
	// DistortionDB is the tone over all else there, weighted.
	DistortionDB float64 `json:"total_distortion_db"`
}

// tone holds sums of power times seconds, over a stretch or over several.
type tone struct {
	from, to                float64
	seconds, energy, moment float64
	whole                   float64 // of all frequencies
	// What is left when the tone is taken out.
	psophometric, cMessage float64
}

func (t tone) hz() float64   { return t.moment / t.energy }
func (t tone) dBm0() float64 { return dsp.PowerDB(t.energy / t.seconds) }

// pure tells a test tone from a held vowel.
func (t tone) pure() bool { return t.energy > 0.9*t.whole && t.seconds > 0.2 }

func (t tone) like(other tone) bool {
	return math.Abs(t.hz()-other.hz()) <= 3 && math.Abs(t.dBm0()-other.dBm0()) <= 1
}

func (t *tone) add(o tone) {
	*t = tone{t.from, o.to, t.seconds + o.seconds, t.energy + o.energy, t.moment + o.moment, t.whole + o.whole, t.psophometric + o.psophometric, t.cMessage + o.cMessage}
}

func (t tone) stretch() Tone {
	return Tone{math.Round(t.from*100) / 100, math.Round(t.to*100) / 100, t.hz(), t.dBm0(), t.dBm0() - dsp.PowerDB(t.psophometric/t.seconds)}
}

// tones finds the stretches of a recording that comes in parts.
type tones struct {
	nearHz float64 // 0 for anywhere
	found  []tone
}

func (all *tones) take(r measure.Recording) {
	const gapSeconds = 0.2 // that the edges of two parts leave
	parts := all.steadyParts(r)
	if len(parts) == 0 {
		parts = []measure.Recording{loudPart(r)} // a low or a faint tone needs a narrower filter
	}
	for _, part := range parts {
		t, ok := all.read(part)
		if last := len(all.found) - 1; ok && last >= 0 && all.found[last].like(t) && t.from-all.found[last].to < gapSeconds && t.from < r.StartSeconds+gapSeconds {
			all.found[last].add(t)
		} else if ok {
			all.found = append(all.found, t)
		}
	}
}

// peak returns the strongest line of those that are sought.
func (all *tones) peak(s measure.Spectrum) (p measure.Point, ok bool) {
	lowHz, highHz := max(lowestHz, 5*s.BinHz), float64(len(s.Power)-1)*s.BinHz
	if all.nearHz > 0 {
		lowHz, highHz = max(lowHz, 0.98*all.nearHz-s.BinHz), 1.02*all.nearHz+s.BinHz
	}
	p = s.Strongest(lowHz, highHz, measure.Band(0, highHz))
	// A peak at the edge of the search is the skirt of a tone beyond it. One far under the
	// direct offset, which is all that an idle A-law line has, is the window's own side lobe.
	const sideLobesDB = 85
	return p, !p.AtFloor && p.X > lowHz && p.X < highHz && p.Value > dsp.PowerDB(s.Power[0])-sideLobesDB
}

func (all *tones) read(r measure.Recording) (t tone, ok bool) {
	s, seconds := r.Spectrum(), duration(r)
	peak, ok := all.peak(s)
	if !ok {
		return t, false
	}
	t = tone{from: r.StartSeconds, to: r.StartSeconds + seconds, seconds: seconds, energy: dsp.Power(peak.Value) * seconds}
	t.moment, t.whole = t.energy*peak.X, dsp.Power(s.Weighted(measure.Band(lowestHz, math.Inf(1))))*seconds
	notch(s, peak.X)
	t.psophometric, t.cMessage = dsp.Power(s.Weighted(measure.Psophometric))*seconds, dsp.Power(s.Weighted(measure.CMessage))*seconds
	return t, true
}

// steadyParts returns the runs in which the strongest line keeps its frequency and
// its level, less their edges. A tone's start and stop would read as distortion.
func (all *tones) steadyParts(r measure.Recording) (parts []measure.Recording) {
	const wanderHz, wanderDB, fewestHops = 5, 1, 6
	block := 1 << int(math.Round(math.Log2(0.064*float64(r.RateHz))))
	hop := block / 2
	var first measure.Point
	start, hops := 0, max(len(r.Samples)-block+hop, 0)/hop
	for i := 0; i <= hops; i++ {
		p, ok := measure.Point{}, false
		if i < hops {
			p, ok = all.peak(part(r, i*hop, i*hop+block).FineSpectrum())
		}
		if ok && i > start && math.Abs(p.X-first.X) <= wanderHz && math.Abs(p.Value-first.Value) <= wanderDB {
			continue
		}
		if i-start >= fewestHops {
			parts = append(parts, part(r, (start+1)*hop, i*hop))
		}
		if first, start = p, i; !ok {
			start++
		}
	}
	return parts
}

func part(r measure.Recording, from, to int) measure.Recording {
	r.Samples, r.StartSeconds = r.Samples[from:to], r.StartSeconds+float64(from)/float64(r.RateHz)
	return r
}

// strongest sums the stretches that are alike, and returns the sum with the most energy.
func (all *tones) strongest() (best tone) {
	for _, t := range all.found {
		if t.energy > best.energy {
			best = t
		}
	}
	return all.sumLike(best)
}

func (all *tones) sumLike(model tone) (sum tone) {
	for _, t := range all.found {
		if t.like(model) {
			sum.add(t)
		}
	}
	return sum
}

// loudPart returns the longest part within 1 dB of the recording's loud level, less its edges.
func loudPart(r measure.Recording) measure.Recording {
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
		return part(r, (from+edgeBlocks)*block, (to-edgeBlocks)*block)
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
