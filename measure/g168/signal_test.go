package g168

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"gonum.org/v1/gonum/floats"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f, want %.3f ± %g", what, got, want, tolerance)
	}
}

func powerDB(x []float32) float64 {
	return dsp.PowerDB(floats.Dot(widened(x), widened(x)) / float64(len(x)))
}

func TestCompositeSourceSignals(t *testing.T) {
	for _, c := range []struct {
		source                              source
		voicedMs, periodMs, crestDB, overDB float64
	}{{singleTalk, 48.62, 700, 11, 1.49}, {doubleTalk, 72.69, 800, 12, 1.66}} {
		x, at := c.source(), func(ms float64) int { return frames(ms / 1000) }
		noise := x[at(c.voicedMs):at(c.voicedMs+200)]
		near(t, "period", float64(len(x))/8, c.periodMs, 0)
		near(t, "voiced level", powerDB(x[:at(c.voicedMs)]), 0, 0.1)
		near(t, "noise level", powerDB(noise), 0, 0.1)
		near(t, "active level over the mean", -powerDB(x), c.overDB, 0.05)
		near(t, "crest factor", dsp.AmplitudeDB(floats.Norm(widened(noise), math.Inf(1))), c.crestDB, 1)
		if pause := powerDB(x[at(c.voicedMs+206):at(c.periodMs/2-6)]); pause > -80 {
			t.Errorf("the pause is at %.1f dB", pause)
		}
		for i, v := range x[:len(x)/2] {
			near(t, "the second half, inverted,", float64(-x[len(x)/2+i]), float64(v), 1e-4)
		}
	}
}

func gain(taps []float32, hz float64) float64 {
	var sum complex128
	for k, tap := range taps {
		sum += cmplx.Rect(float64(tap), -2*math.Pi*hz*float64(k)/second)
	}
	return cmplx.Abs(sum)
}

func TestEachPathMatchesItsFactors(t *testing.T) {
	for i, m := range models {
		peak := 0.0
		for hz := 0.0; hz < 4000; hz += 2 {
			peak = max(peak, gain(m.response(20, true), hz))
		}
		near(t, fmt.Sprint("the peak gain of model ", i+1), dsp.AmplitudeDB(peak), -20, 0.05)
		twice := slices.Repeat(singleTalk(), 2)
		echo, err := Spec{}.echo(Case{Model: i + 1, ERLdB: 20, DelayMs: 10}, twice, false)
		if near(t, fmt.Sprint("the loss of CSS in model ", i+1), powerDB(twice)-powerDB(echo[len(echo)/2:]), 20, 0.6); err != nil || slices.Max(echo[:80]) != 0 {
			t.Errorf("model %d has no delay: %v", i+1, err)
		}
	}
}

func TestTheMeter(t *testing.T) {
	near(t, "gain at 300 Hz", dsp.AmplitudeDB(gain(meterTaps, 300)), -6, 0.2)
	near(t, "gain at 3500 Hz", dsp.AmplitudeDB(gain(meterTaps, 3500)), -6, 0.2)
	tone := make([]float32, 2*second)
	Spec{}.fill(tone[:second], signal{tones(1004), -10})
	m := newMeter(tone, channel.ALaw)
	near(t, "a steady tone", m.highest(second), -10, 0.05)
	m.highest(second + 50 + frames(0.35))
	near(t, "ten time constants later", m.highest(2*second), -10-43.43, 0.2)
}
