package measure

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/measure/internal/playback"
)

// Survey is a rough reading at every half hertz of the voice band. It finds the
// resonances that fall between the tones of a sweep: see [Bench.Seek].
type Survey []Point

const (
	// One period of the survey's signal is five time constants of a Q of 200 at 150 Hz.
	surveySeconds = playback.SurveySeconds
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

// surveySignal is a flat multitone of 0 dBm0, where that has a peak of 1.
type surveySignal struct {
	period []float32
	// undo is one over each line, and over the length of the period.
	undo []complex128
}

// surveySignals holds one for each rate, by its power of two. Its phases need not follow the seed.
var surveySignals [7]struct {
	sync.Once
	surveySignal
}

func surveySignalAt(rateHz int) (s surveySignal, ok bool) {
	octave := bits.Len(uint(rateHz/channel.FrameRateHz)) - 1
	if octave < 0 || octave >= len(surveySignals) || rateHz != channel.FrameRateHz<<octave {
		return s, false
	}
	made := &surveySignals[octave]
	made.Do(func() {
		lines, period := multitone(Generator{RateHz: rateHz, Peak: 1, Stream: "survey"}, 2*surveyLines<<octave, Band(0, 4000).share, 0)
		made.period, made.undo = period, make([]complex128, surveyLines)
		for k, line := range lines[:surveyLines] {
			if line != 0 {
				made.undo[k] = 1 / (line * complex(float64(len(period)), 0))
			}
		}
	})
	return made.surveySignal, true
}

// transfer sends a flat multitone, and records its second period. It is valid
// until the bench's next.
func (r *Rig) transfer(dBm0 float64) transfer {
	if r.recorded != nil {
		return recordedTransfer(r.recorded.Gains(), r.bench.surveyRoom())
	}
	var sent surveySignal
	r.Play(func(g Generator) (dsp.Signal, error) {
		sent, _ = surveySignalAt(g.RateHz)
		return newPeriodic(sent.period, g.Peak*dsp.Amplitude(dBm0)), nil
	})
	r.Wait(surveySeconds + r.SettleSeconds)
	heard := r.Record(surveySeconds)[0]
	if r.bench.err != nil || len(heard.Samples) != len(sent.period) {
		return make(transfer, surveyLines)
	}
	room, transform := r.bench.surveyRoom(), fft.Get(len(heard.Samples))
	defer transform.Release()
	transform.Forward(heard.Samples)
	scale := complex(1/(heard.Peak*dsp.Amplitude(dBm0)), 0)
	step := cmplx.Rect(1, -2*math.Pi*heard.StartSeconds/surveySeconds)
	for k, undo := range sent.undo {
		room.gains[k] = complex(float64(transform.Lines.Re[k]), float64(transform.Lines.Im[k])) * undo * scale
		scale *= step
	}
	return room.smoothed()
}

// surveyRoom is where a transfer is worked out.
type surveyRoom struct {
	gains, delay [surveyLines]complex128
	sums         [surveyLines + 1]complex128
	phasors      [surveyLines]Phasor
}

var surveyRooms = sync.Pool{New: func() any { return new(surveyRoom) }}

func (b *Bench) surveyRoom() *surveyRoom {
	if b.room == nil {
		b.room = surveyRooms.Get().(*surveyRoom)
	}
	return b.room
}

// recordedTransfer leaves out the lines that the recording cannot show.
func recordedTransfer(gains []complex128, room *surveyRoom) transfer {
	copy(room.gains[:], gains)
	t := room.smoothed()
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
func (room *surveyRoom) smoothed() transfer {
	const widest, sigmas = 32, 4
	gains, delay, sums := &room.gains, &room.delay, &room.sums
	// The path's delay turns the phase from line to line, and is taken out meanwhile.
	var turn complex128
	for k := 1; k < len(gains); k++ {
		turn += gains[k] * cmplx.Conj(gains[k-1])
	}
	step := cmplx.Rect(1, -cmplx.Phase(turn))
	phasor, sum := complex(1, 0), complex(0, 0)
	for k, gain := range gains[:] {
		sum += gain * phasor
		delay[k], sums[k+1], phasor = phasor, sum, phasor*step
	}
	var shares, errors [widest + 1]float64
	for reach := range shares {
		shares[reach] = 1 / float64(2*reach+1)
	}
	mean := func(k, reach int) complex128 {
		sum := sums[k+reach+1] - sums[k-reach]
		return complex(real(sum)*shares[reach], imag(sum)*shares[reach])
	}
	bends := make([]float64, 0, len(gains)/16)
	for k := len(gains) / 12; k < len(gains)*10/12; k += 13 {
		bends = append(bends, power(mean(k, 0)-mean(k, 1)))
	}
	slices.Sort(bends)
	noise := bends[len(bends)/2] * 1.5 / math.Ln2 // a line's own, from the median
	for reach, share := range shares {
		errors[reach] = math.Sqrt(noise * share)
	}
	t := room.phasors[:]
	for k := 1; k < len(gains); k++ {
		reach := min(widest, k-1, len(gains)-1-k)
		value := mean(k, reach)
		for narrower := reach; narrower > 0; {
			narrower /= 2
			if closer := mean(k, narrower); power(closer-value) > sigmas*sigmas*noise*shares[narrower] {
				value, reach = closer, narrower
			}
		}
		t[k] = Phasor{value * cmplx.Conj(delay[k]), errors[reach]}
	}
	return t
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// lossAgainst returns the loss of what is left of the gain beside a reference.
func (t transfer) lossAgainst(reference complex128) Survey {
	s := make(Survey, len(t)-1)
	for k, p := range t[1:] {
		size, floor := power(p.Value-reference), p.Noise*p.Noise
		s[k].X, s[k].Reading = float64(k+1)/surveySeconds, Reading{-roughDB(max(size, floor)), size <= 10*floor}
	}
	return s
}

// roughDB is [dsp.PowerDB] to 0.0002 dB, in a third of the time.
func roughDB(power float64) float64 {
	if !(power > 1e-20 && power < 1e20) {
		return dsp.PowerDB(power)
	}
	// The bits part it into a power of two and a rest from 1/√2 to √2.
	octaves := int64(math.Float64bits(power)-math.Float64bits(1/math.Sqrt2)) >> 52
	rest := math.Float64frombits(math.Float64bits(power) - uint64(octaves)<<52)
	x := (rest - 1) / (rest + 1)
	return 10 / math.Ln10 * (float64(octaves)*math.Ln2 + x*(2+x*x*(2.0/3+x*x*0.4)))
}

// groupDelay returns what the meter of [Rig.GroupDelay] would read, less a delay.
func (t transfer) groupDelay(lessUs float64) (s Survey) {
	const split = 85 // lines: 41.5 Hz
	s = make(Survey, 0, len(t)/4)
	for k := split + 1; k+split < len(t); k += 4 {
		envelope := t[k+split].Value*cmplx.Conj(t[k].Value) + t[k].Value*cmplx.Conj(t[k-split].Value)
		us := -cmplx.Phase(envelope) / (2 * math.Pi) * surveySeconds / split * 1e6
		s = append(s, Point{X: float64(k) / surveySeconds, Reading: Reading{Value: us - lessUs}})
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
