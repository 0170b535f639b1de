// Package analysis turns the instruments on recordings from real hardware,
// whose signals are not known in advance.
package analysis

import (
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
	if setup.RateHz < dsp.MinRateHz || setup.RateHz > dsp.MaxRateHz || !(setup.Peak > 0) {
		return Result{}, errors.New("a recording needs a rate from 4 to 768 kHz, and a peak above 0")
	}
	m := meters{impulses: measure.ImpulseCounter{ThresholdDBm0: setup.ImpulseThresholdDBm0}, tones: tones{nearHz: setup.ToneHz}}
	buffer, held := make([]float32, (partSeconds+spareSeconds)*setup.RateHz), 0
	for ended := false; !ended; {
		n, err := samples.Fill(r, buffer[held:])
		if err != nil && !errors.Is(err, io.EOF) {
			return Result{}, err
		}
		held += n
		take := held
		if ended = held < len(buffer); !ended {
			take = partSeconds * setup.RateHz
		}
		m.take(measure.Recording{Samples: buffer[:take], RateHz: setup.RateHz, Peak: setup.Peak, StartSeconds: setup.StartSeconds + m.seconds})
		held = copy(buffer, buffer[take:held])
	}
	if m.seconds == 0 {
		return Result{}, ErrEmpty
	}
	return m.result(setup), nil
}

// meters holds sums of power times seconds.
type meters struct {
	seconds, energy float64
	spectrum        measure.Spectrum
	impulses        measure.ImpulseCounter
	tones           tones
	flatTops        int64
	last            float32 // sample
}

func (m *meters) take(r measure.Recording) {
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
}

func duration(r measure.Recording) float64 { return float64(len(r.Samples)) / float64(r.RateHz) }

func (m *meters) result(setup Setup) Result {
	for k := range m.spectrum.Power {
		m.spectrum.Power[k] /= m.seconds
	}
	r := Result{
		RateHz: setup.RateHz, Seconds: math.Round(m.seconds*1e9) / 1e9, LevelDBm0: dsp.PowerDB(m.energy / m.seconds), Spectrum: m.spectrum, FlatTops: m.flatTops,
		NoiseDBm0p: m.spectrum.Weighted(measure.Psophometric), NoiseDBrnC0: m.spectrum.Weighted(measure.CMessage),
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
func (m *meters) spectrumEnergy() float64 {
	return dsp.Power(m.spectrum.Weighted(measure.Band(lowestHz, math.Inf(1)))) * m.seconds
}
