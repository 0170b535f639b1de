package channel

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/weighting"
)

// LineNoise is what a loop picks up. Each source has a random stream of its
// own, so switching one on leaves the others as they were.
//
// All but the induction lie in series with the pair, and are stated as they
// would read across the port if the loop matched it.
type LineNoise struct {
	Induction Induction
	WhiteDBmp Level // flat to 4 kHz
	G227DBm   Level // shaped like speech
	// CarrierPW0p is the white noise of a carrier system that feeds the port.
	CarrierPW0p float64
	Impulses    Impulses
	Recording   Recording
}

// Induction is the longitudinal EMF that a power line induces along the whole
// loop. It is heard only through unbalance.
type Induction struct {
	MainsHz float64
	Volts   float64 // rms, of the fundamental
	// The odd harmonics up to 3600 Hz: the third, relative to the fundamental,
	// and the change from there with each octave.
	ThirdHarmonicDB Level
	DBPerOctave     float64
}

// Impulses are clicks, one frame long and of either sign, at random times.
type Impulses struct {
	PerMinute float64
	// PeakDBm is the level of a sine with the same peak.
	PeakDBm float64
}

// Recording is noise that plays over and over, scaled to a mean power.
type Recording struct {
	Samples  []float32
	RateHz   int
	LevelDBm float64
}

// Ripple is a tone on the port's supply.
type Ripple struct {
	Hz, Millivolts float64 // rms
	// RejectionDB is from the supply to the port with its nominal load.
	RejectionDB float64
	// Source names a voltage source of the port's netlist. The ripple is then on that, in
	// place of any that the netlist gives it, and the circuit sets the rejection.
	Source string
}

// ownFeeds starts the signals that arise inside the end.
func (s *endStream) ownFeeds(e End) (feeds []feed, err error) {
	// generate's signal has no origin in time, so it leads the converters by
	// what it needs and costs no latency.
	generate := func(signal dsp.Signal, rateHz int, from source) {
		w := s.board.newWire(rateHz)
		s.board.before = append(s.board.before, func() { signal.Add(w.samples) })
		feeds = append(feeds, feed{wire: w, source: from, leadFrames: lookAheadFrames(rateHz)})
	}
	tone := func(hz, peak float64, from source) { generate(dsp.NewTone(hz, peak, RateFor(hz)), RateFor(hz), from) }
	peakPerVolt := math.Sqrt2 / e.Port.FullScaleVolts()

	if spur := e.Port.Spur; spur.LevelDBm0.On {
		tone(spur.Hz, spur.LevelDBm0.amplitude()*s.law.Peak(), fromAmplifier)
	}
	for _, r := range e.Port.ripples() {
		if r.Source == "" {
			tone(r.Hz, r.Millivolts/1000*peakPerVolt*dsp.Amplitude(-r.RejectionDB), fromFeed)
			continue
		}
		tone(r.Hz, r.Millivolts/1000*peakPerVolt, fromSupply)
		feeds[len(feeds)-1].supply = r.Source
	}
	if induction := e.Noise.Induction; induction.Volts > 0 {
		generate(induction.signal(peakPerVolt), FrameRateHz, fromInduction)
	}
	sum, err := e.Noise.signals(e.Port.Input.LevelDBr, s.board.seed, s.prefix)
	if len(sum) > 0 {
		generate(sum, FrameRateHz, fromCable)
	}
	if r := e.Noise.Recording; len(r.Samples) > 0 {
		generate(r.signal(), r.RateHz, fromCable)
	}
	return feeds, err
}

// ripples returns the port's own, and those that its netlist puts on its other supplies.
func (p Port) ripples() (all []Ripple) {
	if p.Ripple.Millivolts > 0 {
		all = append(all, p.Ripple)
	}
	if card, ok := p.Schematic.Circuit.(*netlist.Circuit); ok {
		for _, s := range card.Supplies() {
			if s.RippleVolts > 0 && s.RippleHz > 0 && s.RippleHz < dsp.MaxRateHz/3 && !strings.EqualFold(s.Name, p.Ripple.Source) {
				all = append(all, Ripple{Hz: s.RippleHz, Millivolts: 1000 * s.RippleVolts, Source: s.Name})
			}
		}
	}
	return all
}

func (n LineNoise) validate() error {
	if n.Induction.Volts > 0 && !(n.Induction.MainsHz >= 10) {
		return errors.New("the induction needs a mains frequency of 10 Hz or more")
	}
	if !(n.Impulses.PerMinute >= 0 && n.CarrierPW0p >= 0) {
		return errors.New("the rate of impulses and the carrier noise must be 0 or more")
	}
	return nil
}

// whiteRMS is the rms of white noise at the frame rate, if its weighted level
// is that of a sine with the given peak.
func whiteRMS(weightedPeak float64) float64 {
	return weightedPeak / math.Sqrt(2*whiteWeight)
}

var whiteWeight = weighting.Mean(weighting.Psophometric, FrameRateHz/2)

// signals returns the sources that run at the frame rate.
func (n LineNoise) signals(inputDBr float64, seed uint64, prefix string) (dsp.Sum, error) {
	var sum dsp.Sum
	for _, spec := range []dsp.NoiseSpec{
		{Stream: "line.white", RMS: whiteRMS(zeroDBmPeak * n.WhiteDBmp.amplitude())},
		{Stream: "line.carrier", RMS: whiteRMS(zeroDBmPeak * math.Sqrt(n.CarrierPW0p*1e-9) * dsp.Amplitude(inputDBr))},
		{Stream: "line.g227", RMS: zeroDBmPeak * n.G227DBm.amplitude() / math.Sqrt2, Shape: weighting.G227},
	} {
		if spec.RMS == 0 {
			continue
		}
		spec.Seed, spec.Stream, spec.RateHz = seed, prefix+spec.Stream, FrameRateHz
		noise, err := dsp.NewNoise(spec)
		if err != nil {
			return nil, err
		}
		sum = append(sum, noise)
	}
	if n.Impulses.PerMinute > 0 {
		clicks := &impulseTrain{
			random: newRandom(seed, prefix+"line.impulses"), meanGap: 60 * FrameRateHz / n.Impulses.PerMinute,
			height: float32(zeroDBmPeak * dsp.Amplitude(n.Impulses.PeakDBm)),
		}
		clicks.wait()
		sum = append(sum, clicks)
	}
	return sum, nil
}

func (i Induction) signal(peakPerVolt float64) dsp.Signal {
	peak := i.Volts * peakPerVolt
	sum := dsp.Sum{dsp.NewTone(i.MainsHz, peak, FrameRateHz)}
	for n := 3.0; i.ThirdHarmonicDB.On && n*i.MainsHz <= 3600; n += 2 {
		relative := i.ThirdHarmonicDB.amplitude() * dsp.Amplitude(i.DBPerOctave*math.Log2(n/3))
		sum = append(sum, dsp.NewTone(n*i.MainsHz, peak*relative, FrameRateHz))
	}
	return sum
}

// impulseTrain is a Poisson process.
type impulseTrain struct {
	random  *rand.Rand
	meanGap float64
	height  float32
	due     int64 // samples until the next impulse
}

func (t *impulseTrain) wait() { t.due += int64(min(math.Round(t.random.ExpFloat64()*t.meanGap), 1e18)) }

func (t *impulseTrain) Add(dst []float32) {
	for t.due < int64(len(dst)) {
		dst[t.due] += t.height * float32(2*t.random.IntN(2)-1)
		t.due++
		t.wait()
	}
	t.due -= int64(len(dst))
}

type loopedSignal struct {
	samples []float32
	gain    float32
	next    int
}

func (r Recording) signal() dsp.Signal {
	power := 0.0
	for _, x := range r.Samples {
		power += float64(x) * float64(x) / float64(len(r.Samples))
	}
	looped := &loopedSignal{samples: r.Samples}
	if power > 1e-24 {
		looped.gain = float32(zeroDBmPeak * dsp.Amplitude(r.LevelDBm) / math.Sqrt(2*power))
	}
	return looped
}

func (l *loopedSignal) Add(dst []float32) {
	for i := range dst {
		dst[i] += l.gain * l.samples[l.next]
		if l.next++; l.next == len(l.samples) {
			l.next = 0
		}
	}
}
