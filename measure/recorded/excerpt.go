package recorded

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/playback"
	"github.com/tipring/tipring/measure/internal/stats"
	"gonum.org/v1/gonum/dsp/fourier"
)

// place is where a step lies in a recording, by the nearest mark on each side.
type place struct {
	step
	lags   [2]float64 // when the stimulus would have started, by each
	moved  bool       // they disagree
	gapped bool       // a nearer mark is lost
	span
}

// span is a range of frames.
type span struct{ from, to int }

func (s span) duration() float64 { return float64(s.to-s.from) / channel.FrameRateHz }

// locate returns the part of a step that has settled wherever the delay moved.
func (c *Capture) locate(p *programme, s step) (pl place, ok bool) {
	t := &c.timing
	before, after := s.mark, s.mark+1
	for before >= 0 && !t.marks[before].seen {
		before--
	}
	for after < len(t.marks) && !t.marks[after].seen {
		after++
	}
	if before < 0 || after == len(t.marks) {
		return pl, false
	}
	pl = place{step: s, lags: [2]float64{t.lag(p, before), t.lag(p, after)}, gapped: after-before > 1}
	settle := s.settle
	if pl.moved = t.isMove(pl.lags[1] - pl.lags[0]); pl.moved {
		settle /= 2
	} else {
		lag := pl.lags[0] + (pl.lags[1]-pl.lags[0])*(s.start+s.seconds()/2-p.marks[before])/(p.marks[after]-p.marks[before])
		pl.lags = [2]float64{lag, lag}
	}
	pl.from = int((slices.Max(pl.lags[:]) + t.stretch*(s.start+settle)) * channel.FrameRateHz)
	pl.to = pl.from + int(math.Round((t.stretch*(s.settle-settle+s.window)-math.Abs(pl.lags[1]-pl.lags[0]))*channel.FrameRateHz))
	return pl, pl.from >= 0 && pl.to <= len(c.frames) && pl.duration() >= leastSeconds(s)
}

// leastSeconds is the shortest part of a step that its meter can still read.
func leastSeconds(s step) float64 {
	const anyMeter, cycles = 0.048, 11
	least := max(anyMeter, 0.45*s.window)
	for _, sine := range s.sines {
		least = max(least, cycles/sine.Hz)
	}
	if beats(s) {
		least = max(least, cycles/(s.sines[1].Hz-s.sines[0].Hz))
	}
	return min(least, 0.99*s.window)
}

// beats reports whether a step is the pair of tones of the group delay meter.
func beats(s step) bool { return len(s.sines) == 2 && math.Abs(s.sines[0].Hz-s.sines[1].Hz) < 100 }

func (c *Capture) cutExcerpts(p *programme) {
	floor, gated := c.noiseFloor(p), c.gated(p)
	for _, s := range p.steps {
		excerpt := playback.Excerpt{Flaw: playback.Dropout}
		pl, ok := c.locate(p, s)
		switch {
		case !c.label.carries(s):
			excerpt.Flaw = playback.Absent
		case ok && s.survey:
			excerpt.Flaw = c.readSurvey(pl)
		case ok:
			if excerpt = c.cut(pl, floor); len(s.sines) == 0 && gated {
				excerpt.Flaw = playback.Gate
			}
		}
		if c.excerpts = append(c.excerpts, excerpt); excerpt.Flaw == playback.Dropout || excerpt.Flaw == playback.Clipping {
			c.Spoiled++
		}
	}
}

// cut returns the best undisturbed part of a step.
func (c *Capture) cut(pl place, floor noiseFloor) playback.Excerpt {
	const faintDBm0 = -35
	clean := c.undisturbed(pl, floor)
	whole := clean == pl.span
	first, last := clean.from == pl.from, clean.to == pl.to
	faint := slices.ContainsFunc(pl.sines, func(s playback.Sine) bool { return s.DBm0 < faintDBm0 })
	// A move that left no trace may hide in a faint tone, and puts the time of a beat in doubt.
	untimed := pl.moved && (whole && (faint || beats(pl.step)) || beats(pl.step) && (pl.gapped || !first && !last))
	var flaw playback.Flaw
	if untimed || clean.duration() < leastSeconds(pl.step) || c.silenced(pl, variance(c.frames[clean.from:clean.to]), floor) {
		flaw, clean = playback.Dropout, pl.span
	} else if !whole || pl.moved {
		c.Mended++
	}
	lag := pl.lags[1]
	if first {
		lag = pl.lags[0]
	}
	samples, from := c.samples(clean)
	if flaw == "" && clipped(samples) {
		flaw = playback.Clipping
	}
	r, stretch := c.recording, c.timing.stretch
	return playback.Excerpt{
		Samples: samples, RateHz: r.RateHz, Peak: r.Peak, ClockPPM: (stretch - 1) * 1e6, Flaw: flaw,
		StartSeconds: (float64(from)/float64(r.RateHz)-lag)/stretch - pl.start,
	}
}

// samples returns a span at the recording's own rate, and where it starts.
func (c *Capture) samples(s span) (samples []float32, from int) {
	perFrame := float64(c.recording.RateHz) / channel.FrameRateHz
	from = int(float64(s.from) * perFrame)
	return c.recording.Samples[from:min(from+int(float64(s.to-s.from)*perFrame), len(c.recording.Samples))], from
}

// silenced reports whether a dropout has taken the whole of a step: nothing came
// back, and either a mark is lost too or the marks' level promised far more.
func (c *Capture) silenced(pl place, got float64, floor noiseFloor) bool {
	if got > 2*floor.usual+1e-6*c.timing.markPower {
		return false
	}
	return pl.gapped || slices.ContainsFunc(pl.sines, func(s playback.Sine) bool {
		return s.Hz > 290 && s.Hz < 3410 && s.DBm0 > -25 && got < c.timing.markPower*dsp.Power(s.DBm0-markDBm0-25)
	})
}

// readSurvey keeps the gain at each line of a multitone, if that is whole.
func (c *Capture) readSurvey(pl place) playback.Flaw {
	blocks := blockPowers(c.frames[pl.from:pl.to], blockFrames)
	if pl.moved || pl.gapped || slices.Min(blocks) < stats.Quantile(blocks, 0.9)/10 {
		return playback.Dropout
	}
	if samples, _ := c.samples(pl.span); clippedShare(samples) > 0.005 {
		return playback.Clipping
	}
	period := make([]float64, surveyPeriod)
	for i := range period {
		period[i] = between(c.frames, (pl.lags[0]+c.timing.stretch*(pl.start+pl.settle))*channel.FrameRateHz+c.timing.stretch*float64(i))
	}
	gains := fourier.NewFFT(surveyPeriod).Coefficients(nil, period)[:surveyLines+1]
	gains[0] = 0
	for k := 1; k < len(gains); k++ {
		gains[k] /= surveySpectrum()[k] * cmplx.Rect(c.recording.Peak*float64(surveyPeriod), 2*math.Pi*float64(k)*pl.settle/playback.SurveySeconds)
	}
	if !steady(gains) {
		return playback.Dropout
	}
	if c.surveys = append(c.surveys, gains); len(c.surveys) == 1 {
		c.surveyLagSeconds = pl.lags[0]
	}
	return ""
}
