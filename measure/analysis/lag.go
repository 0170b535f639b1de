package analysis

import (
	"cmp"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/measure/internal/stats"
)

const second = channel.FrameRateHz

// levelled evens out a signal's loudness, so that a faint echo counts for as much
// as the talker who speaks before and after it.
func levelled(x []float32) []float32 {
	powers := blockPowers(x)
	out := make([]float32, len(x))
	if len(powers) == 0 {
		return out
	}
	floor := slices.Max(powers)*1e-7 + 1e-30
	gain := func(block int) float64 {
		near := powers[min(max(block-1, 0), len(powers)-1):min(block+1, len(powers))]
		return 1 / math.Sqrt(slices.Max(near)+floor)
	}
	for block := 0; block*powerBlock < len(x); block++ {
		from, to := gain(block), gain(block+1)
		for i, v := range x[block*powerBlock : min((block+1)*powerBlock, len(x))] {
			out[block*powerBlock+i] = v * float32(from+(to-from)*float64(i)/powerBlock)
		}
	}
	return out
}

const powerBlock = 256

func blockPowers(x []float32) (powers []float64) {
	for block := range slices.Chunk(x, powerBlock) {
		powers = append(powers, stats.SumOfSquares(block)/powerBlock)
	}
	return powers
}

// peak is a lag at which a part of the sent signal is in the recording.
type peak struct {
	lag      int
	from, to int     // in the sent signal
	height   float64 // in deviations of what lies around it
}

// correlator finds a signal in a longer one, with both of their spectra made flat.
type correlator struct{ size int }

func newCorrelator(samples int) correlator { return correlator{1 << bits.Len(uint(samples))} }

// flattened also returns the share of the band that the signal fills.
func (c correlator) flattened(x []float32) (lines []complex128, filled float64) {
	lines = fft.Lines(x, c.size)
	mean := 0.0
	for _, line := range lines[1:] {
		mean += power(line) / float64(len(lines))
	}
	for k, line := range lines {
		filled += power(line) / (power(line) + mean + 1e-300) / float64(len(lines))
		// The constant keeps what the signal lacks from raising the noise.
		lines[k] *= complex(1/math.Sqrt(power(line)+mean/30+1e-300), 0)
	}
	return lines, filled
}

// peaks seeks sent[from:to] in the recording, between two lags. It is false if
// that part is too narrow to time.
func (c correlator) peaks(sent, heard []float32, from, to, leastLag, mostLag int) (found []peak, wide bool) {
	// Noise alone, which speech may bunch, stays under this many deviations.
	const standsOut, apart, most = 9, 64, 4
	x, filled := c.flattened(sent[from:to])
	first, last := max(from+leastLag, 0), min(to+mostLag, len(heard))
	if wide = filled > 0.015; !wide || last-first < segment {
		return nil, wide
	}
	y, _ := c.flattened(heard[first:last])
	for k := range y {
		y[k] *= cmplx.Conj(x[k])
	}
	h := fft.Signal(y)
	at := func(lag int) float64 { return float64(h[(from+lag-first)&(len(h)-1)]) }
	leastLag, mostLag = max(leastLag, -to+segment), min(mostLag, len(heard)-from-segment)
	for lag := leastLag; lag <= mostLag; lag += apart {
		best := lag
		for l := lag; l < lag+apart; l++ {
			if math.Abs(at(l)) > math.Abs(at(best)) {
				best = l
			}
		}
		found = append(found, peak{best, from, to, math.Abs(at(best))})
	}
	slices.SortFunc(found, func(a, b peak) int { return cmp.Compare(b.height, a.height) })
	var kept []peak
	for _, p := range found[:min(len(found), 8*most)] {
		if len(kept) == most || slices.ContainsFunc(kept, func(k peak) bool { return max(k.lag-p.lag, p.lag-k.lag) < 2*apart }) {
			continue
		}
		energy := 0.0
		for l := apart; l < 9*apart; l++ {
			energy += at(p.lag-l)*at(p.lag-l) + at(p.lag+l)*at(p.lag+l)
		}
		p.height /= math.Sqrt(energy/(16*apart)) + 1e-300
		kept = append(kept, p)
	}
	return slices.DeleteFunc(kept, func(p peak) bool { return !(p.height > standsOut) }), true
}

// findPeaks searches a long stretch for a faint echo at any lag, and then each
// second, for an echo that comes and goes or moves.
func findPeaks(sent, heard []float32) (whole, windows []peak, err error) {
	const longest, window, reach = 60 * second, second, 3 * second / 2
	to, last := min(len(sent), longest), min(len(heard), longest)
	whole, wide := newCorrelator(to+last).peaks(sent, heard[:last], 0, to, -to, last)
	centres := []int{0}
	for _, p := range whole {
		if !slices.ContainsFunc(centres, func(lag int) bool { return max(lag-p.lag, p.lag-lag) < reach-second/4 }) {
			centres = append(centres, p.lag)
		}
	}
	c := newCorrelator(2*window + 2*reach - second)
	for from := 0; from == 0 || from+window/2 < len(sent); from += window / 2 {
		for _, centre := range centres {
			found, ok := c.peaks(sent, heard, from, min(from+window, len(sent)), centre-reach, centre+reach)
			windows, wide = append(windows, found...), wide || ok
		}
	}
	if !wide {
		return nil, nil, ErrNarrowBand
	}
	return whole, windows, nil
}
