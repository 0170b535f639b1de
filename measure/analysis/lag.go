package analysis

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/measure/internal/stats"
)

const (
	// reach is how far an echo is sought on each side of a centre.
	reach = 3 * second / 2
	// Two peaks that are nearer than this are one echo.
	apart = 128
)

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
		part, slope := out[block*powerBlock:], float32(to-from)/powerBlock
		for i, v := range x[block*powerBlock : min((block+1)*powerBlock, len(x))] {
			part[i] = v * (float32(from) + slope*float32(i))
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
	lag    int
	span           // of the sent signal
	height float64 // in deviations of what lies around it
}

// correlator finds a signal in a longer one, with both of their spectra made flat.
type correlator struct {
	x, y           *fft.Real
	xPower, yPower []float32
}

func newCorrelator(samples int) correlator {
	size := 1 << bits.Len(uint(samples))
	return correlator{fft.Get(size), fft.Get(size), make([]float32, size/2+1), make([]float32, size/2+1)}
}

func (c correlator) release() {
	c.x.Release()
	c.y.Release()
}

// transform takes the samples of x from one on, which may lie before its start, and returns their lines' mean power.
func transform(t *fft.Real, powers, x []float32, from, to int) float32 {
	room := t.Room()
	clear(room)
	if first, last := max(from, 0), min(to, len(x)); first < last {
		copy(room[first-from:], x[first:last])
	}
	t.Forward(room)
	clear(powers)
	kernel.AddProducts(powers, t.Lines.Re, t.Lines.Re)
	kernel.AddProducts(powers, t.Lines.Im, t.Lines.Im)
	var sums [256]float32
	for part := range slices.Chunk(powers[1:], len(sums)) {
		kernel.Add(sums[:len(part)], part)
	}
	sum := float32(0)
	for _, p := range sums {
		sum += p
	}
	return sum / float32(len(powers))
}

// send takes a part of the sent signal, and reports whether it fills enough of the band to be timed.
func (c correlator) send(x []float32) (mean float32, wide bool) {
	const leastShare = 0.015
	if mean = transform(c.x, c.xPower, x, 0, len(x)); mean < 1e-6 {
		return 0, false
	}
	filled := float32(0)
	for _, p := range c.xPower {
		if filled += p / (p + mean); filled > leastShare*float32(len(c.xPower)) {
			return mean, true
		}
	}
	return mean, false
}

// correlate returns the fit of what was sent at each sample of heard[from:to], round a circle.
func (c correlator) correlate(sentMean float32, heard []float32, from, to int) []float32 {
	// The floors keep what a signal lacks from raising the noise.
	xFloor, yFloor := sentMean/30, transform(c.y, c.yPower, heard, from, to)/30+1e-6
	n := len(c.xPower)
	xRe, xIm, yRe, yIm, yPower := c.x.Lines.Re[:n], c.x.Lines.Im[:n], c.y.Lines.Re[:n], c.y.Lines.Im[:n], c.yPower[:n]
	for k, p := range c.xPower {
		gain := 1 / float32(math.Sqrt(float64((p+xFloor)*(yPower[k]+yFloor))))
		yRe[k], yIm[k] = gain*(yRe[k]*xRe[k]+yIm[k]*xIm[k]), gain*(yIm[k]*xRe[k]-yRe[k]*xIm[k])
	}
	fits := c.y.Room()
	c.y.Inverse(fits)
	return fits
}

// highest returns the peaks of fits[from:to] that stand out, the highest first. Their lags count from its start.
func highest(fits []float32, from, to, most int) (kept []peak) {
	// Noise alone, which speech may bunch, stays under this many deviations.
	const standsOut, block = 9, apart / 2
	var tops []peak
	for first := from; first < to; first += block {
		part, top := fits[first:min(first+block, to)], uint32(0)
		for _, x := range part {
			top = max(top, math.Float32bits(x)<<1) // without its sign
		}
		height := float64(math.Float32frombits(top >> 1))
		if len(tops) == 8*most && height <= tops[len(tops)-1].height {
			continue
		}
		p := peak{lag: first + slices.IndexFunc(part, func(x float32) bool { return math.Float32bits(x)<<1 == top }), height: height}
		i, _ := slices.BinarySearchFunc(tops, p, byHeight)
		tops = slices.Insert(tops[:min(len(tops), 8*most-1)], i, p)
	}
	for _, p := range tops {
		if len(kept) == most || slices.ContainsFunc(kept, func(k peak) bool { return abs(k.lag-p.lag) < apart }) {
			continue
		}
		energy := 0.0
		for l := block; l < 9*block; l++ {
			before, after := float64(fits[(p.lag-l)&(len(fits)-1)]), float64(fits[(p.lag+l)&(len(fits)-1)])
			energy += before*before + after*after
		}
		p.height /= math.Sqrt(energy/(16*block)) + 1e-300
		kept = append(kept, p)
	}
	return slices.DeleteFunc(kept, func(p peak) bool { return !(p.height > standsOut) })
}

func byHeight(a, b peak) int { return cmp.Compare(b.height, a.height) }

// findCentres tries every lag, for a recording that starts at another time than
// the sent signal. It is false if that is too narrow to time.
func findCentres(sent, heard []float32) (centres []int, wide bool) {
	c := newCorrelator(len(sent) + len(heard))
	defer c.release()
	centres = []int{0}
	mean, wide := c.send(sent)
	if !wide {
		return centres, false
	}
	for _, p := range highest(c.correlate(mean, heard, -len(sent), len(heard)), segment, len(sent)+len(heard)-segment, 4) {
		if lag := p.lag - len(sent); !slices.ContainsFunc(centres, func(centre int) bool { return abs(centre-lag) < reach-second/4 }) {
			centres = append(centres, lag)
		}
	}
	return centres, true
}

// findPeaks searches each second, in steps of half of one, for an echo that comes and
// goes or moves, and the sum of them all, for one that is faint.
func findPeaks(sent, heard []float32, centres []int) (whole, windows []peak, wide bool) {
	c := newCorrelator(second + 2*reach)
	defer c.release()
	sums := make([][]float32, len(centres))
	search := func(from int) (found []peak) {
		to := min(from+second, len(sent))
		if from > 0 && from+second/2 >= len(sent) {
			return nil
		}
		mean, ok := c.send(sent[from:to])
		if !ok {
			return nil
		}
		wide = true
		for i, centre := range centres {
			least := centre - reach
			first, last := max(least, segment-to), min(centre+reach, len(heard)-from-segment)
			if first >= last {
				continue
			}
			fits := c.correlate(mean, heard, from+least, to+centre+reach)
			for _, p := range highest(fits, first-least, last-least, 4) {
				found = append(found, peak{p.lag + least, span{from, to}, p.height})
			}
			if sums[i] == nil {
				sums[i] = make([]float32, len(fits))
			}
			kernel.Add(sums[i], fits)
		}
		return found
	}
	var next []peak
	for from, found := 0, search(0); from < len(sent); from, found = from+second, next {
		windows, next = append(windows, found...), search(from+second)
		// The second that straddles two others adds nothing if they clearly agree.
		if len(found) == 0 || len(next) == 0 || found[0].lag != next[0].lag || min(found[0].height, next[0].height) < 2*leastHeight {
			windows = append(windows, search(from+second/2)...)
		}
	}
	for i, sum := range sums {
		for _, p := range highest(sum, 0, min(len(sum), 2*reach), 8) {
			whole = append(whole, peak{p.lag + centres[i] - reach, span{0, len(sent)}, p.height})
		}
	}
	return whole, windows, wide
}
