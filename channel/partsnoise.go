package channel

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/identity"
	"github.com/tipring/tipring/internal/weighting"
	"gonum.org/v1/gonum/dsp/fourier"
	taper "gonum.org/v1/gonum/dsp/window"
)

// partsNoise is the noise of a schematic's parts at one probe. Each probe's is independent of the others'.
type partsNoise struct {
	*wire
	white   *dsp.Gaussian
	shape   *dsp.FIR
	scratch []float32
}

// noiseShape is a filter that makes a spectrum of unit white noise.
type noiseShape struct {
	taps     []float32
	weighted float64 // its psophometric power
}

var noiseShapes recent[noiseShape]

// maskedShare is 30 dB. Noise that far under the codec's own adds 0.004 dB, and is left out.
const maskedShare = 1e-3

func (s *endStream) addPartsNoise(p Port, card *netlist.Circuit, listeners []listener) {
	c := s.circuits[0]
	for _, l := range listeners {
		type question struct {
			transfer
			rateHz int
			volts  float64
		}
		shape, _ := noiseShapes.get(identity.Of(&question{c.between(fromSupply, l.probe), l.RateHz, s.fullScaleVolts}), func() (noiseShape, int, error) {
			return shapeNoise(c.noiseDensity(card, l.probe, s.fullScaleVolts), l), mostRecentBytes / 256, nil
		})
		own := p.OutputNoiseDBmp.amplitude() * zeroDBmPeak
		if l.probe == atEncoder || l.probe == atEncoderPin {
			own = p.InputNoiseDBm0p.amplitude() * p.Law.Peak()
		}
		if !(shape.weighted > maskedShare*own*own/2) {
			continue
		}
		n := &partsNoise{wire: l.wire, white: dsp.NewGaussian(s.board.seed, fmt.Sprint(s.prefix, "parts", l.probe)), scratch: make([]float32, l.Samples(0, blockFrames)+1)}
		n.shape, _ = dsp.NewFIR(shape.taps) // it refuses only an empty filter
		s.partsNoise, s.board.before = append(s.partsNoise, n), append(s.board.before, n.add)
		s.board.noteLead(0)
	}
}

func (n *partsNoise) add() {
	white := n.scratch[:len(n.samples)]
	clear(white)
	n.white.Add(white, 1)
	n.shape.Add(n.samples, white)
}

// noiseDensity returns the power a hertz at a probe. The card's own is read three times an octave, and the codec's filter wherever it is asked.
func (c *circuit) noiseDensity(card *netlist.Circuit, to probe, fullScaleVolts float64) func(hz float64) float64 {
	const lowestHz, perOctave, octaves = 25.0, 3, 14
	read := to
	if to == atEncoder {
		read = atEncoderPin
	}
	sources := card.Noise()
	var logs [perOctave*octaves + 1]float64
	known := func(i int) float64 {
		if logs[i] == 0 {
			power := 1e-60
			for _, source := range sources {
				way := c.fedBy(source).between(fromSupply, read)
				power += math.Pow(cmplx.Abs(way.at(lowestHz*math.Exp2(float64(i)/perOctave)))/fullScaleVolts, 2)
			}
			logs[i] = math.Log(power)
		}
		return logs[i]
	}
	return func(hz float64) float64 {
		i, share := math.Modf(min(perOctave*math.Log2(max(hz, lowestHz)/lowestHz), perOctave*octaves-1e-9))
		power := math.Exp((1-share)*known(int(i)) + share*known(int(i)+1))
		if to == atEncoder {
			power *= math.Pow(cmplx.Abs(c.inputFilter(max(hz, 1))), 2)
		}
		return power
	}
}

// shapeNoise designs the filter by sampling the spectrum. The encoder folds in what its filter lets by.
func shapeNoise(density func(hz float64) float64, l listener) (shape noiseShape) {
	const foldedRates = 4
	rate, taps := float64(l.RateHz), 64
	for taps < 256 && float64(taps) < rate/125 {
		taps *= 2
	}
	power := func(hz float64) float64 {
		sum := density(hz)
		for image := 1.0; l.probe == atEncoder && image <= foldedRates; image++ {
			sum += density(image*rate-hz) + density(image*rate+hz)
		}
		return sum
	}
	for hz := 200.0; hz < FrameRateHz/2; hz += 400 {
		shape.weighted += 400 * power(hz) * weighting.Psophometric(hz)
	}
	gains := make([]complex128, taps/2+1)
	for k := range gains {
		gains[k] = complex(math.Sqrt(power(float64(k)*rate/float64(taps))*rate/2)*float64(1-k%2*2), 0) // the signs centre it
	}
	for _, tap := range taper.Hann(append(fourier.NewFFT(taps).Sequence(nil, gains), 0)) {
		shape.taps = append(shape.taps, float32(tap/float64(taps)))
	}
	return shape
}
