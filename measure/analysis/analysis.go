// Package analysis turns the instruments on recordings from real hardware,
// whose signals are not known in advance.
package analysis

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/g711"
	"github.com/tipring/tipring/internal/samples"
	"github.com/tipring/tipring/measure"
)

// Setup describes a recording.
type Setup struct {
	RateHz int
	// Peak is that of a 0 dBm0 sine, such as channel.ALaw.Peak().
	Peak                 float64
	ImpulseThresholdDBm0 float64
	// ToneHz, if set, is within 2 % of the test tone, which need not then be the strongest.
	ToneHz float64
	// StartSeconds is the time of the first sample, from which the stretches are counted.
	StartSeconds float64
}

// Result is what the instruments read. What does not apply is nil.
type Result struct {
	RateHz    int     `json:"rate"`
	Seconds   float64 `json:"seconds"`
	LevelDBm0 float64 `json:"level_dbm0"`

	// The tone that holds most of the power, read where it is steady.
	ToneHz            *float64 `json:"tone_hz"`
	ToneDBm0          *float64 `json:"tone_dbm0"`
	TotalDistortionDB *float64 `json:"total_distortion_db"` // signal to weighted distortion
	// Tones lists every stretch in which a tone is steady.
	Tones []Tone `json:"tones"`
	// Digits lists the key presses.
	Digits []Digit `json:"digits"`

	// The weighted noise, with the tone taken out if there is one.
	NoiseDBm0p  float64 `json:"noise_dbm0p"`
	NoiseDBrnC0 float64 `json:"noise_dbrnc0"`
	// Impulses is nil if the signal itself is too close to the threshold.
	Impulses *int `json:"impulses"`

	// FlatTops counts the samples near full scale that repeat the last, as clipped ones do.
	FlatTops int64            `json:"-"`
	Spectrum measure.Spectrum `json:"-"`
}

// A recording is read in parts. The last may be longer, so that none is
// too short for the spectrum's full resolution.
const partSeconds, spareSeconds = 8, 1

// ErrEmpty reports a recording of no length.
var ErrEmpty = errors.New("it holds no samples; record some")

// Analyse reads a recording of any length to its end, in constant memory.
func Analyse(r channel.Reader, setup Setup) (Result, error) {
	m, err := NewMeter(r, setup)
	if err != nil {
		return Result{}, err
	}
	return m.Result()
}

// A Meter measures a recording while something else, such as [Compare], reads it.
type Meter struct {
	source channel.Reader
	setup  Setup
	held   []float32 // samples that are yet to be measured
	err    error     // that ended the source

	// Energies are sums of power times seconds.
	seconds, energy float64
	spectrum        measure.Spectrum
	impulses        measure.ImpulseCounter
	tones           tones
	flatTops        int64
	last            float32 // sample

	keypad   *keypad
	toFrames *dsp.Resampler // nil at the frame rate
}

// NewMeter returns a meter on a recording.
func NewMeter(r channel.Reader, setup Setup) (m *Meter, err error) {
	if setup.RateHz < dsp.MinRateHz || setup.RateHz > dsp.MaxRateHz || !(setup.Peak > 0) {
		return nil, errors.New("a recording needs a rate from 4 to 768 kHz, and a peak above 0")
	}
	m = &Meter{
		source: r, setup: setup, held: make([]float32, 0, (partSeconds+spareSeconds)*setup.RateHz),
		impulses: measure.ImpulseCounter{ThresholdDBm0: setup.ImpulseThresholdDBm0}, tones: tones{nearHz: setup.ToneHz},
	}
	lead := 0
	if setup.RateHz != second {
		if m.toFrames, err = dsp.NewResampler(setup.RateHz, second); err != nil {
			return nil, err
		}
		lead = m.toFrames.Lead()
	}
	m.keypad = newKeypad(setup.Peak, setup.StartSeconds-float64(lead)/second)
	return m, nil
}

// Read passes the recording on.
func (m *Meter) Read(dst []float32) (n int, err error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = samples.Fill(m.source, dst)
	for left := dst[:n]; len(left) > 0; {
		room := min(len(left), cap(m.held)-len(m.held))
		if m.held, left = append(m.held, left[:room]...), left[room:]; len(m.held) == cap(m.held) {
			m.take(partSeconds * m.setup.RateHz)
		}
	}
	return n, m.err
}

// Result reads what is left of the recording, and returns the readings. Call it once.
func (m *Meter) Result() (Result, error) {
	for block := make([]float32, 1<<14); m.err == nil; {
		_, _ = m.Read(block) // which keeps its error
	}
	if !errors.Is(m.err, io.EOF) {
		return Result{}, m.err
	}
	if len(m.held) == 0 {
		return Result{}, ErrEmpty
	}
	m.take(len(m.held))
	return m.result(), nil
}

func (m *Meter) take(n int) {
	r := measure.Recording{Samples: m.held[:n], RateHz: m.setup.RateHz, Peak: m.setup.Peak, StartSeconds: m.setup.StartSeconds + m.seconds}
	seconds := duration(r)
	m.seconds += seconds
	m.energy += dsp.Power(r.Level()) * seconds
	for _, x := range r.Samples {
		if x == m.last && max(x, -x) > g711.TopStep {
			m.flatTops++
		}
		m.last = x
	}
	m.impulses.Take(r)
	m.tones.take(r)
	s := r.Spectrum()
	if m.spectrum.Power == nil {
		m.spectrum = measure.Spectrum{Power: make([]float64, len(s.Power)), BinHz: s.BinHz}
	}
	for k, power := range s.Power {
		m.spectrum.Power[k] += power * seconds
	}
	frames := r.Samples
	if m.toFrames != nil {
		frames = make([]float32, int64(n)*second/int64(r.RateHz))
		m.toFrames.Process(frames, r.Samples)
	}
	m.keypad.take(frames)
	m.held = m.held[:copy(m.held, m.held[n:])]
}

func duration(r measure.Recording) float64 { return float64(len(r.Samples)) / float64(r.RateHz) }

func (m *Meter) result() Result {
	setup := m.setup
	for k := range m.spectrum.Power {
		m.spectrum.Power[k] /= m.seconds
	}
	r := Result{
		RateHz: setup.RateHz, Seconds: math.Round(m.seconds*1e9) / 1e9, LevelDBm0: dsp.PowerDB(m.energy / m.seconds), Spectrum: m.spectrum, FlatTops: m.flatTops,
		NoiseDBm0p: m.spectrum.Weighted(measure.Psophometric), NoiseDBrnC0: m.spectrum.Weighted(measure.CMessage),
	}
	// One of a key's two tones is no test tone, unless it was asked for.
	if r.Digits = append([]Digit{}, m.keypad.end()...); setup.ToneHz == 0 {
		m.tones.found = slices.DeleteFunc(m.tones.found, func(t tone) bool {
			i, _ := slices.BinarySearchFunc(r.Digits, t.from, func(d Digit, seconds float64) int { return cmp.Compare(d.endSeconds(), seconds) })
			return !t.pure() && i < len(r.Digits) && r.Digits[i].AtSeconds < t.to
		})
	}
	// A line that is impure counts if it holds a quarter of the power, or was asked for.
	if best := m.tones.strongest(); setup.ToneHz == 0 {
		m.tones.found = slices.DeleteFunc(m.tones.found, func(t tone) bool {
			return !t.pure() && (!t.like(best) || best.energy <= m.spectrumEnergy()/4)
		})
	}
	r.Tones = []Tone{}
	for _, t := range m.tones.found {
		r.Tones = append(r.Tones, t.stretch())
	}
	if t := m.tones.strongest(); t.energy > 0 {
		r.ToneHz, r.ToneDBm0 = new(t.hz()), new(t.dBm0())
		r.NoiseDBm0p, r.NoiseDBrnC0 = dsp.PowerDB(t.psophometric/t.seconds), dsp.PowerDB(t.cMessage/t.seconds)
		r.TotalDistortionDB = new(*r.ToneDBm0 - r.NoiseDBm0p)
	}
	if r.NoiseDBrnC0 > dsp.SilenceDB {
		r.NoiseDBrnC0 += measure.DBrnOffset
	}
	// The peaks of Gaussian noise stand some 10 dB above those of its sine.
	if r.LevelDBm0 < setup.ImpulseThresholdDBm0-10 {
		r.Impulses = &m.impulses.Count
	}
	return r
}

// spectrumEnergy leaves out a direct offset.
func (m *Meter) spectrumEnergy() float64 {
	return dsp.Power(m.spectrum.Weighted(measure.Band(lowestHz, math.Inf(1)))) * m.seconds
}
