package measure

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/tape"
)

// Survey is a rough reading at every half hertz of the voice band. It finds the
// resonances that fall between the tones of a sweep: see [Bench.Seek].
type Survey []Point

const (
	// One period of the survey's signal is five time constants of a Q of 200 at 150 Hz.
	surveySeconds = tape.SurveySeconds
	surveyLines   = 8192 // from 0 to 4 kHz
	surveyDBm0    = -20
)

// Survey reads the loss from the first input to the first output, in dB. The two
// must have one rate: the frame rate, or that times a power of two.
func (r *Rig) Survey() Survey { return r.SurveyAt(surveyDBm0) }

// SurveyAt is [Rig.Survey] at another level.
func (r *Rig) SurveyAt(dBm0 float64) Survey { return r.transfer(dBm0).lossAgainst(0) }

// transfer is a gain at multiples of 1/surveySeconds, with its rms error.
type transfer []Phasor

// transfer sends a flat multitone, and records its second period.
func (r *Rig) transfer(dBm0 float64) transfer {
	if r.deck != nil {
		return recordedTransfer(r.deck.Gains())
	}
	gains := make([]complex128, surveyLines)
	var sent []complex128
	r.Play(func(g Generator) (signal dsp.Signal, err error) {
		sent, signal = multitone(g, int(math.Round(surveySeconds*float64(g.RateHz))), Band(0, 4000).share, dBm0)
		for k := range sent {
			sent[k] /= complex(g.Peak, 0)
		}
		return signal, nil
	})
	r.Wait(surveySeconds + r.SettleSeconds)
	heard := r.Record(surveySeconds)[0]
	if r.bench.err != nil || len(heard.Samples) != 2*(len(sent)-1) {
		return make(transfer, surveyLines)
	}
	scale := complex(1/(heard.Peak*float64(len(heard.Samples))), 0)
	step := cmplx.Rect(1, -2*math.Pi*heard.StartSeconds/surveySeconds)
	for k, line := range transform(heard.Samples)[:surveyLines] {
		if sent[k] != 0 {
			gains[k] = line * scale / sent[k]
		}
		scale *= step
	}
	return smoothed(gains)
}

// recordedTransfer leaves out the lines that the recording cannot show.
func recordedTransfer(gains []complex128) transfer {
	t := smoothed(gains)
	for k, gain := range gains {
		if gain == 0 {
			t[k] = Phasor{}
		}
	}
	return t
}

func (w Weighting) share(lowHz, highHz float64) float64 { return w((lowHz + highHz) / 2) }

// smoothed gives each line the mean of as many neighbours as agree with it within
// the noise, so that a smooth curve is read closely and a sharp one is not blunted.
func smoothed(gains []complex128) transfer {
	const widest, sigmas = 32, 4
	// The path's delay turns the phase from line to line, and is taken out meanwhile.
	var turn complex128
	for k := 1; k < len(gains); k++ {
		turn += gains[k] * cmplx.Conj(gains[k-1])
	}
	step, delay := cmplx.Rect(1, -cmplx.Phase(turn)), make([]complex128, len(gains))
	sums := make([]complex128, len(gains)+1)
	delay[0] = 1
	for k, gain := range gains {
		if k > 0 {
			delay[k] = delay[k-1] * step
		}
		sums[k+1] = sums[k] + gain*delay[k]
	}
	mean := func(k, reach int) complex128 {
		return (sums[k+reach+1] - sums[k-reach]) * complex(1/float64(2*reach+1), 0)
	}
	var bends []float64
	for k := len(gains) / 12; k < len(gains)*10/12; k += 7 {
		bends = append(bends, power(mean(k, 0)-mean(k, 1)))
	}
	slices.Sort(bends)
	noise := bends[len(bends)/2] * 1.5 / math.Ln2 // a line's own, from the median
	t := make(transfer, len(gains))
	for k := 1; k < len(gains); k++ {
		reach := min(widest, k-1, len(gains)-1-k)
		value := mean(k, reach)
		for narrower := reach / 2; reach > 0; narrower /= 2 {
			if closer := mean(k, narrower); power(closer-value)*float64(2*narrower+1) > sigmas*sigmas*noise {
				value, reach = closer, narrower
			}
			if narrower == 0 {
				break
			}
		}
		t[k] = Phasor{value * cmplx.Conj(delay[k]), math.Sqrt(noise / float64(2*reach+1))}
	}
	return t
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// lossAgainst returns the loss of what is left of the gain beside a reference.
func (t transfer) lossAgainst(reference complex128) Survey {
	s := make(Survey, len(t)-1)
	for k, p := range t[1:] {
		size, floor := power(p.Value-reference), p.Noise*p.Noise
		s[k].X, s[k].Reading = float64(k+1)/surveySeconds, Reading{-dsp.PowerDB(max(size, floor)), size <= 10*floor}
	}
	return s
}

// groupDelay returns what the meter of [Rig.GroupDelay] would read.
func (t transfer) groupDelay() (s Survey) {
	const split = 85 // lines: 41.5 Hz
	for k := split + 1; k+split < len(t); k += 4 {
		envelope := t[k+split].Value*cmplx.Conj(t[k].Value) + t[k].Value*cmplx.Conj(t[k-split].Value)
		us := -cmplx.Phase(envelope) / (2 * math.Pi) * surveySeconds / split * 1e6
		s = append(s, Point{X: float64(k) / surveySeconds, Reading: Reading{Value: us}})
	}
	return s
}

// Minus returns the survey relative to a loss.
func (s Survey) Minus(dB float64) Survey {
	s = slices.Clone(s)
	for i := range s {
		s[i].Value -= dB
	}
	return s
}

// Plus returns the sum of the survey and a multiple of another.
func (s Survey) Plus(other Survey, times float64) Survey {
	s = slices.Clone(s)
	for i := range s {
		s[i].Reading = Reading{s[i].Value + times*other[i].Value, s[i].AtFloor || other[i].AtFloor}
	}
	return s
}
