package analysis

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/measure/internal/stats"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

const (
	// segment is 128 ms: far longer than a hybrid's response.
	segment   = 1024
	bins, hop = segment/2 + 1, segment / 4
	// Within a group of so many segments, two clocks part by a fraction of a sample.
	groupSegments = 8
	bandHz        = 50
)

// crossSpectra estimates, by Welch's method, how much of a recording is linear in what was sent.
type crossSpectra struct {
	sent, heard [bins]float64 // powers, over all segments
	cross       [bins]complex128
	groups      []group
	used        int // the segments that are not left out
}

type group struct{ sent, re, im [bins]float32 }

// talksAlone reports which segments hold little but the echo and the usual noise.
func talksAlone(sent, heard []float32, segments int) []bool {
	// The loss of an echo varies by this much from one sound to another.
	const spread = 10
	powers := func(x []float32) []float64 {
		blocks, sums := blockPowers(x), make([]float64, segments)
		for i := range sums {
			sums[i] = floats.Sum(blocks[i*hop/powerBlock:][:segment/powerBlock])
		}
		return sums
	}
	alone := make([]bool, segments)
	if segments == 0 {
		return alone
	}
	x, y := powers(sent), powers(heard)
	gains, loud := []float64{}, slices.Max(x)/30
	for i := range x {
		if x[i] >= loud {
			gains = append(gains, y[i]/(x[i]+1e-300))
		}
	}
	gain, floor := stats.Quantile(gains, 0.2), stats.Quantile(y, 0.1)
	for i := range alone {
		alone[i] = y[i] <= spread*gain*x[i]+2*floor
	}
	return alone
}

var hann = sync.OnceValue(func() []float32 {
	taper := make([]float32, segment)
	kernel.Narrow(taper, window.NewValues(window.Hann, segment))
	return taper
})

// newCrossSpectra takes two signals that start in step, after which the delay grows by drift
// samples in every sample. It leaves out the segments in which the near talker speaks.
func newCrossSpectra(sent, heard []float32, drift float64) *crossSpectra {
	x, y := fft.Get(segment), fft.Get(segment)
	defer x.Release()
	defer y.Release()
	transform := func(t *fft.Real, samples []float32) {
		clear(t.Room())
		kernel.AddProducts(t.Room(), samples, hann())
		t.Forward(t.Room())
	}
	segments := max(min(len(sent), len(heard))-segment+hop, 0) / hop
	s := &crossSpectra{groups: make([]group, (segments+groupSegments-1)/groupSegments)}
	for first, alone := range slices.Collect(slices.Chunk(talksAlone(sent, heard, segments), groupSegments)) {
		g := &s.groups[first]
		var heardPower, against [bins]float32
		for i := range alone {
			at := (first*groupSegments + i) * hop
			whole, fraction := math.Modf(drift * float64(at))
			if !alone[i] || at+int(whole)+segment > len(heard) {
				continue
			}
			s.used++
			transform(x, sent[at:])
			transform(y, heard[at+int(whole):])
			advance(y.Lines, fraction)
			for _, term := range [...][3][]float32{
				{g.sent[:], x.Lines.Re, x.Lines.Re}, {g.sent[:], x.Lines.Im, x.Lines.Im},
				{heardPower[:], y.Lines.Re, y.Lines.Re}, {heardPower[:], y.Lines.Im, y.Lines.Im},
				{g.re[:], y.Lines.Re, x.Lines.Re}, {g.re[:], y.Lines.Im, x.Lines.Im},
				{g.im[:], y.Lines.Im, x.Lines.Re}, {against[:], y.Lines.Re, x.Lines.Im},
			} {
				kernel.AddProducts(term[0], term[1], term[2])
			}
		}
		for k := range bins {
			g.im[k] -= against[k]
			s.sent[k], s.heard[k], s.cross[k] = s.sent[k]+float64(g.sent[k]), s.heard[k]+float64(heardPower[k]), s.cross[k]+g.cross(k)
		}
	}
	return s
}

func (g *group) cross(k int) complex128 { return complex(float64(g.re[k]), float64(g.im[k])) }

// advance makes a segment earlier by a part of a sample.
func advance(lines fft.Spectrum, samples float64) {
	if samples == 0 {
		return
	}
	turn, step := complex(1, 0), cmplx.Rect(1, 2*math.Pi*samples/segment)
	for k := range bins {
		z := complex(float64(lines.Re[k]), float64(lines.Im[k])) * turn
		lines.Re[k], lines.Im[k], turn = float32(real(z)), float32(imag(z)), turn*step
	}
}

// explained is the power in a bin that is linear in what was sent.
func (s *crossSpectra) explained(k int) float64 { return power(s.cross[k]) / (s.sent[k] + 1e-300) }

// inPhase returns the power that adds up over runs of groups, if the delay drifts.
func (s *crossSpectra) inPhase(drift float64, run int) (total float64) {
	var sums [bins]complex128
	for i := range s.groups {
		turn, step := complex(1, 0), cmplx.Rect(1, 2*math.Pi*drift*float64(i*groupSegments*hop)/segment)
		for k := range sums {
			sums[k], turn = sums[k]+s.groups[i].cross(k)*turn, turn*step
		}
		if (i+1)%run != 0 && i+1 < len(s.groups) {
			continue
		}
		for k, sum := range &sums {
			total += power(sum) / (s.sent[k] + 1e-300)
		}
		clear(sums[:])
	}
	return total
}

// findDrift returns the offset of two clocks, up to some 300 ppm. A short run
// finds it roughly, and each run of twice the length halves the doubt.
func (s *crossSpectra) findDrift() (drift float64) {
	// Noise, too, is a little better explained by some drift.
	const leastGain = 1.01
	all, best := len(s.groups), 0.0
	still := s.inPhase(0, all)
	enough := leastGain*still + 0.25*s.chance(floats.Sum(s.heard[:]), still)
	for k := range bins {
		sum := 0.0
		for i := range s.groups {
			sum += math.Sqrt(power(s.groups[i].cross(k)))
		}
		best += sum * sum / (s.sent[k] + 1e-300)
	}
	if best < enough { // not even with every group in phase
		return 0
	}
	tries := []float64{0, -1, 1, -2, 2, -3, 3, -4, 4}
	for run := 2; run < 16*all; run, tries = 2*run, tries[:5] {
		middle, step, most := drift, 0.25/float64(run*groupSegments*hop), 0.0
		for _, steps := range tries {
			if sum := s.inPhase(middle+steps*step, run); sum > most {
				drift, most = middle+steps*step, sum
			}
		}
	}
	if s.inPhase(drift, all) < enough {
		return 0
	}
	return drift
}

// response returns an impulse response, with each bin of the cross spectrum weighed. Lag 0 is in its middle.
func (s *crossSpectra) response(weight func(k int) float64) []float32 {
	lines := make([]complex128, bins)
	for k := range lines {
		lines[k] = s.cross[k] * complex(weight(k)/segment, 0)
	}
	h := fft.Signal(lines)
	return slices.Concat(h[segment/2:], h[:segment/2])
}

// peak returns where the impulse response is greatest, near 0, and its size there.
func (s *crossSpectra) peak() (lag int, size float64) {
	// The constant keeps what the signal lacks from raising the noise.
	floor := floats.Sum(s.sent[:])/bins/10 + 1e-300
	return greatest(s.response(func(k int) float64 { return 1 / (s.sent[k] + floor) }))
}

func greatest(h []float32) (lag int, size float64) {
	const near = apart / 4
	for l := -near; l <= near; l++ {
		if x := math.Abs(float64(h[segment/2+l])); x > size {
			lag, size = l, x
		}
	}
	return lag, size
}

// sharpness is the height of the peak in deviations of what lies around it, with both spectra made flat.
func (s *crossSpectra) sharpness() float64 {
	sentFloor, heardFloor := floats.Sum(s.sent[:])/bins/30, floats.Sum(s.heard[:])/bins/30
	h := s.response(func(k int) float64 { return 1 / math.Sqrt((s.sent[k]+sentFloor)*(s.heard[k]+heardFloor)+1e-300) })
	_, size := greatest(h)
	const from, to = apart / 2, segment / 4
	return size / math.Sqrt((stats.SumOfSquares(h[segment/2+from:segment/2+to])+stats.SumOfSquares(h[segment/2-to:segment/2-from]))/(2*(to-from))+1e-300)
}

// lasts reports whether the path is there for most of the time that something was sent.
func (s *crossSpectra) lasts() bool {
	present, all := 0.0, 0.0
	for i := range s.groups {
		var found, expected float64
		for k := range bins {
			gain, weight := s.cross[k]/complex(s.sent[k]+1e-300, 0), 1/(s.heard[k]+1e-300)
			found, expected = found+weight*real(s.groups[i].cross(k)*cmplx.Conj(gain)), expected+weight*power(gain)*float64(s.groups[i].sent[k])
		}
		if all += expected; found > 0.4*expected {
			present += expected
		}
	}
	return present > 0.55*all
}

// chance is the power that the rest of a recording seems to have in common with any
// signal. Segments that overlap by three quarters count as 1.92 each, not as one.
func (s *crossSpectra) chance(heard, explained float64) float64 {
	return 1.92 / float64(s.used) * max(heard-explained, 0)
}

// band holds the power in bandHz around a frequency.
type band struct{ hz, sent, heard, explained float64 }

func (s *crossSpectra) bands() []band {
	bands := make([]band, second/2/bandHz+1)
	for k := range bins {
		i := int(math.Round(float64(k) * second / segment / bandHz))
		if b := &bands[i]; s.sent[k] > 0 {
			*b = band{float64(i * bandHz), b.sent + s.sent[k], b.heard + s.heard[k], b.explained + s.explained(k)}
		}
	}
	return bands[1:] // without the direct offset
}
