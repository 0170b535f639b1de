package g168

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

const second = channel.FrameRateHz

// A source is one period of a signal whose active power is 1.
type source func() []float32

// The periods of the two composite source signals.
const singleSeconds, doubleSeconds = 0.7, 0.8

// The composite source signals of Annex C.
var (
	singleTalk source = sync.OnceValue(func() []float32 {
		return composite(voicedSingle, 16, singleSeconds, 11, func(r *rand.Rand) complex128 { return complex(float64(r.IntN(2)*2-1), 0) })
	})
	doubleTalk source = sync.OnceValue(func() []float32 {
		return composite(voicedDouble, 14, doubleSeconds, 12, gaussianLine)
	})
)

const tableRateHz = 44100

// composite is a voiced part, 200 ms of noise and a pause, and then the same inverted.
func composite(voiced []int32, repeats int, periodSeconds, crestDB float64, line func(*rand.Rand) complex128) []float32 {
	const noiseSamples, lines = tableRateHz / 5, 8192
	var burst []float64
	for _, x := range slices.Repeat(voiced, repeats) {
		burst = append(burst, float64(x))
	}
	normalise(burst)
	// The annex fixes the crest factor, and leaves the random draw open.
	var noise []float64
	for seed := uint64(0); noise == nil || math.Abs(dsp.AmplitudeDB(floats.Norm(noise, math.Inf(1)))-crestDB) > 0.25; seed++ {
		period := shapedNoise(lines, tableRateHz, cssShape, rand.New(rand.NewPCG(168, seed)), line)
		noise = normalise(slices.Concat(period, period)[:noiseSamples])
	}
	half := int(math.Round(periodSeconds * tableRateHz / 2))
	period := make([]float32, 2*half)
	for i, x := range append(burst, noise...) {
		period[i], period[half+i] = float32(x), float32(-x)
	}
	thrice, _ := dsp.Resample(slices.Repeat(period, 3), tableRateHz, second) // both rates are within its limits
	return thrice[len(thrice)/3 : 2*len(thrice)/3]
}

func gaussianLine(r *rand.Rand) complex128 { return complex(r.NormFloat64(), r.NormFloat64()) }

// normalise gives x a power of 1.
func normalise(x []float64) []float64 {
	floats.Scale(math.Sqrt(float64(len(x)))/floats.Norm(x, 2), x)
	return x
}

// shape is a spectrum, by straight lines in dB against log f. It has nothing beyond its corners.
type shape [][2]float64

var (
	cssShape  = shape{{50, -25.8}, {100, -12.8}, {200, 17.4}, {215, 17.8}, {500, 12.2}, {1000, 7.2}, {2850, 0}, {3600, -2}, {3660, -20}, {3680, -30}}
	hothShape = shape{{100, 0}, {200, -1.7}, {400, -5.7}, {800, -12.4}, {1000, -14.7}, {2000, -22.6}, {4000, -30.5}}
	flatShape = shape{{300, 0}, {3400, 0}}
)

func (s shape) amplitude(hz float64) float64 {
	for i, to := range s[1:] {
		if from := s[i]; hz >= from[0] && hz <= to[0] {
			return dsp.Amplitude(from[1] + (to[1]-from[1])*math.Log(hz/from[0])/math.Log(to[0]/from[0]))
		}
	}
	return 0
}

func shapedNoise(period, rateHz int, s shape, random *rand.Rand, line func(*rand.Rand) complex128) []float64 {
	lines := make([]complex128, period/2+1)
	for k := 1; k < period/2; k++ {
		lines[k] = line(random) * complex(s.amplitude(float64(k*rateHz)/float64(period)), 0)
	}
	return fourier.NewFFT(period).Sequence(nil, lines)
}

// noiseSource repeats after 16 s, which no canceller's memory spans.
func noiseSource(s shape, seed uint64) source {
	return sync.OnceValue(func() (period []float32) {
		for _, x := range normalise(shapedNoise(1<<17, second, s, rand.New(rand.NewPCG(168, seed)), gaussianLine)) {
			period = append(period, float32(x))
		}
		return period
	})
}

var hothNoise, nearNoise, farNoise = noiseSource(hothShape, 1), noiseSource(flatShape, 2), noiseSource(flatShape, 3)

// tones shares the power equally among whole frequencies.
func tones(hz ...float64) source {
	return func() []float32 {
		period := make([]float32, second)
		for _, f := range hz {
			dsp.NewTone(f, math.Sqrt(2/float64(len(hz))), second).Add(period)
		}
		return period
	}
}
