package recorded

import (
	"errors"
	"fmt"
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/internal/playback"
	"github.com/tipring/tipring/measure/internal/stats"
)

// Capture is a recording in which the stimulus has been found.
type Capture struct {
	Summary
	recording measure.Recording
	frames    []float32 // the same at the frame rate
	timing    timing
	label     label
	excerpts  []playback.Excerpt // of each step
	surveys   [][]complex128     // the gains, from each that is whole
	// surveyLagSeconds is the delay that was taken out of the first of them.
	surveyLagSeconds float64
}

// Summary says how the stimulus lies in a recording.
type Summary struct {
	Version        int     `json:"stimulus_version"`
	StimulusRateHz int     `json:"stimulus_rate"` // to whole kHz
	RateHz         int     `json:"rate"`
	StartSeconds   float64 `json:"start_seconds"`
	// ClockPPM is how fast the recorder's clock runs, against the player's.
	ClockPPM float64 `json:"clock_ppm"`
	// Moves counts the steps in the delay, as a jitter buffer makes them.
	Moves int `json:"moves"`
	// Of the stimulus's steps, Mended were read around a disturbance, and Spoiled could not be.
	Mended  int `json:"mended_steps"`
	Spoiled int `json:"spoiled_steps"`
	// Faint says that it is an echo in which the stimulus could not be found. Only RateHz is then set.
	Faint bool `json:"too_faint,omitempty"`
}

// ErrNoStimulus reports a recording of something else.
var ErrNoStimulus = errors.New("the timing marks of the stimulus are not in it, or are lost in noise; " +
	"record the whole of what tipring stimulus writes, with any echo canceller off (an echo must be no more than about 55 dB down)")

var errTooLittle = errors.New("too little of the stimulus is in it")

// Read finds the stimulus in a recording, which it keeps. Its time and memory are
// in proportion to the recording's length; see [ReadPath] for a long one.
func Read(r measure.Recording) (*Capture, error) {
	if r.RateHz < channel.FrameRateHz || r.RateHz > dsp.MaxRateHz || !(r.Peak > 0) {
		return nil, errors.New("a recording needs a rate from 8 to 768 kHz, and a peak above 0")
	}
	if math.IsNaN(0 * stats.SumOfSquares(r.Samples)) {
		return nil, errors.New("a sample of the recording is not finite")
	}
	frames, err := dsp.Resample(r.Samples, r.RateHz, channel.FrameRateHz)
	if err != nil {
		return nil, err
	}
	l, err := newLikeness(frames)
	if err != nil {
		return nil, err
	}
	p := theProgramme()
	found := l.follow(p.marks)
	if found == nil {
		return nil, ErrNoStimulus
	}
	c := &Capture{recording: r, frames: frames, timing: newTiming(frames, l, found, p)}
	var legible bool
	switch c.label, legible = c.timing.label(); {
	case !legible || !(math.Abs(c.timing.stretch-1) < 2e-3):
		return nil, fmt.Errorf("%w; record all %.0f s, at its own speed", errTooLittle, p.seconds)
	case c.label.version != Version:
		return nil, fmt.Errorf("it holds version %d of the stimulus; upgrade tipring to read it", c.label.version)
	}
	c.timing.dropMisread(c.label)
	c.summarise(p)
	c.cutExcerpts(p)
	return c, nil
}

func (c *Capture) summarise(p *programme) {
	t := &c.timing
	c.Summary = Summary{Version: c.label.version, StimulusRateHz: 1000 * c.label.rateKHz, RateHz: c.recording.RateHz, ClockPPM: math.Round((t.stretch-1)*1e8) / 100}
	last := -1
	for i, m := range t.marks {
		switch {
		case !m.seen:
			continue
		case last < 0:
			c.StartSeconds = math.Round(t.lag(p, i)*1000) / 1000
		case t.isMove(t.lag(p, i) - t.lag(p, last)):
			c.Moves++
		}
		last = i
	}
}

// Warnings says what the capture lacks, beside the readings that it marks.
func (c *Capture) Warnings() (warnings []string) {
	if c.Spoiled > 0 {
		warnings = append(warnings, fmt.Sprintf("dropouts, clipping or a missing end spoil %d of its %d steps; their readings are marked, so record it again for those", c.Spoiled, len(c.excerpts)))
	}
	if len(c.surveys) == 0 && !c.Faint {
		warnings = append(warnings, "both of its multitones are spoiled, so a resonance between two tones would go unseen")
	}
	return warnings
}

// player plays a capture to the test set.
type player struct{ *Capture }

func (d player) Excerpt(sines []playback.Sine, _ float64) playback.Excerpt {
	p := theProgramme()
	if i, ok := p.find(sines); ok && d.label.carries(p.steps[i]) {
		return d.excerpts[i]
	}
	return playback.Excerpt{Flaw: playback.Absent}
}

func (d player) Gains() []complex128 {
	mean := make([]complex128, surveyPeriod/2)
	for _, gains := range d.surveys {
		for k, gain := range gains {
			mean[k] += gain / complex(float64(len(d.surveys)), 0)
		}
	}
	return mean
}
