package recorded

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/playback"
	"gonum.org/v1/gonum/dsp/fourier"
)

// FullScaleDBm0 is the usual level of a full-scale sine, which is A-law's.
const FullScaleDBm0 = 3.14

// Stimulus returns the test sequence, on a scale where a full-scale sine is
// fullScaleDBm0. A higher rate adds the out-of-band tones that it can carry.
func Stimulus(rateHz int, fullScaleDBm0 float64) ([]float32, error) {
	switch {
	case rateHz < channel.FrameRateHz || rateHz > dsp.MaxRateHz:
		return nil, fmt.Errorf("a rate of %d Hz is outside the limit; give %d to %d Hz", rateHz, channel.FrameRateHz, dsp.MaxRateHz)
	case !(fullScaleDBm0 >= 3 && fullScaleDBm0 <= 60):
		return nil, fmt.Errorf("a full scale of %g dBm0 does not suit tones of up to +3 dBm0; give 3 to 60", fullScaleDBm0)
	}
	p, peak, rate := theProgramme(), dsp.Amplitude(-fullScaleDBm0), float64(rateHz)
	l := label{version: Version, rateKHz: min(rateHz/1000, 255)}
	samples := make([]float32, int(p.seconds*rate)+1)
	// draw puts a function of the time since start between two fades.
	draw := func(start, seconds float64, at func(t float64) float64) {
		for i := int(math.Ceil(start * rate)); float64(i) < (start+seconds)*rate; i++ {
			t := float64(i)/rate - start
			samples[i] = float32(peak * fade(t, seconds) * at(t))
		}
	}
	for i, start := range p.marks {
		draw(start, chirpSeconds, func(t float64) float64 { return l.sign(i) * dsp.Amplitude(markDBm0) * imag(chirp(t)) })
	}
	for _, s := range p.steps {
		switch {
		case s.survey:
			draw(s.start, s.seconds(), surveyAt())
		case l.carries(s):
			draw(s.start, s.seconds(), func(t float64) (sum float64) {
				for _, sine := range s.sines {
					sum += dsp.Amplitude(sine.DBm0) * math.Sin(2*math.Pi*sine.Hz*t)
				}
				return sum
			})
		}
	}
	return samples, nil
}

func fade(t, seconds float64) float64 {
	if edge := min(t, seconds-t); edge < fadeSeconds {
		return (1 - math.Cos(math.Pi*edge/fadeSeconds)) / 2
	}
	return 1
}

const markDBm0, chirpLowHz, chirpHighHz = -6, 400, 3200

func chirp(t float64) complex128 {
	return cmplx.Rect(1, 2*math.Pi*t*(chirpLowHz+(chirpHighHz-chirpLowHz)*t/(2*chirpSeconds)))
}

// label is what the marks say by their signs, over and over: four that are
// upright, four bits of version, and eight of the file's rate in kHz.
type label struct{ version, rateKHz int }

const labelBits, uprightBits = 16, 4

func (l label) sign(mark int) float64 {
	return float64(1 - 2*((l.version<<uprightBits|l.rateKHz<<8)>>(mark%labelBits)&1))
}

func (l label) topHz() float64 { return max(channel.FrameRateHz/2, 450*float64(l.rateKHz)) }

func (l label) carries(s step) bool {
	return !slices.ContainsFunc(s.sines, func(sine playback.Sine) bool { return sine.Hz > l.topHz() })
}

const (
	surveyPeriod = int(playback.SurveySeconds * channel.FrameRateHz)
	// The survey's lines end where a sampled signal stops being exact.
	surveyLines = surveyPeriod * 45 / 100
	surveyDBm0  = -12
)

// surveySpectrum is flat with random phases; each line is half of its tone's peak,
// where a 0 dBm0 sine's is 1. PCG's sequence is the same in every release of Go.
var surveySpectrum = sync.OnceValue(func() []complex128 {
	random, lines := rand.NewPCG(552, 122), make([]complex128, surveyPeriod/2+1)
	for k := 1; k <= surveyLines; k++ {
		lines[k] = cmplx.Rect(dsp.Amplitude(surveyDBm0)/(2*math.Sqrt(float64(surveyLines))), 2*math.Pi*float64(random.Uint64()>>11)/(1<<53))
	}
	return lines
})

// surveyAt returns the survey as a function of time.
func surveyAt() func(t float64) float64 {
	period := fourier.NewFFT(surveyPeriod).Sequence(nil, surveySpectrum())
	wrapped := make([]float32, surveyPeriod+2*sincReach+1)
	for i := range wrapped {
		wrapped[i] = float32(period[(i-sincReach+surveyPeriod)%surveyPeriod])
	}
	return func(t float64) float64 {
		return between(wrapped, sincReach+math.Mod(t*channel.FrameRateHz, float64(surveyPeriod)))
	}
}
