package dsp

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/internal/fft"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
)

// phaser samples an impulse response at the input rate, at any offset.
type phaser struct {
	spectrum
	added          modes
	wide           *fourier.FFT
	places, folded []complex128
	out            []float64
	compact        bool // few enough of its bins are strong
	keeping        bool
	trimmed        bool                  // the response's length is settled
	kept           map[float64][]float64 // by offset
}

func newPhaser(s spectrum, added modes) *phaser {
	// The sum of the taps' rounding grows as the root of the energy in the bins.
	const mostEnergy = 512
	energy, peak := 0.0, s.peak()
	for _, bin := range s.bins {
		energy += real(bin)*real(bin) + imag(bin)*imag(bin)
	}
	return &phaser{
		compact:  s.size <= 2*mostEnergy || energy <= mostEnergy*peak*peak,
		spectrum: s, added: added, kept: map[float64][]float64{},
		places: make([]complex128, s.size), folded: make([]complex128, s.size/2+1), out: make([]float64, s.size),
	}
}

// taps returns the response at offset, offset+1, … input samples. Sampling
// folds the spectrum, so one short transform serves however wide the band is.
func (p *phaser) taps(offset float64) []float64 {
	if row, ok := p.kept[offset]; ok {
		return row
	}
	clear(p.folded)
	n := p.size
	// Bins that are a period apart differ by a whole turn of the offset, so they are summed
	// first. That leaves one rotation for each place.
	clear(p.places)
	turn, step := complex(1/float64(n), 0), cmplx.Rect(1, 2*math.Pi*offset)
	for period := range slices.Chunk(p.bins, n) {
		cmplxs.AddScaled(p.places[:len(period)], turn, period)
		turn *= step
	}
	p.places[0] -= p.bins[0] / complex(2*float64(n), 0) // it has no mirror image
	turn, step = 1, cmplx.Rect(1, 2*math.Pi*offset/float64(n))
	for k, sum := range p.places {
		v := sum * turn
		if turn *= step; k <= n/2 {
			p.folded[k] += v
		}
		if at := -k & (n - 1); at <= n/2 {
			p.folded[at] += cmplx.Conj(v)
		}
	}
	p.added.add(p.transform(), offset)
	if p.keeping {
		p.kept[offset] = slices.Clone(p.out)
	}
	return p.out
}

// transform takes float32 where its rounding, summed over the taps, is about a tenth of the
// truncation, or where that sum no longer decides the length.
func (p *phaser) transform() []float64 {
	if (p.compact || p.trimmed) && len(p.added) == 0 {
		for k, tap := range fft.Signal(p.folded) {
			p.out[k] = float64(tap)
		}
		return p.out
	}
	if p.wide == nil {
		p.wide = fourier.NewFFT(p.size)
	}
	return p.wide.Sequence(p.out, p.folded)
}
