package recorded

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure/internal/playback"
)

// Line is a subscriber's line as its echo shows it.
type Line struct {
	Impedance hybrid.Impedance `json:"-"`
	// DelayMs is the echo's delay from the recording's start, less the phase of the port and of the line.
	DelayMs  float64 `json:"delay_ms"`
	Inverted bool    `json:"inverted"`
	// SureDB is the least return loss, from 300 to 3200 Hz, between Impedance and
	// the other lines that would have given the same recording.
	SureDB float64 `json:"sure_db"`
	// Plain says that an unloaded cable with a simple termination explains the echo.
	Plain bool `json:"plain"`
}

// Line finds the impedance across a port from a recording of its echo.
//
// The echo gives it at each frequency, but for a delay that no one knows. Any delay
// gives some impedance; the one taken is that which an unloaded cable could have.
func (c *Capture) Line(port channel.Port) (Line, error) {
	if c.Faint {
		return Line{}, ErrNoStimulus
	}
	if len(c.surveys) == 0 {
		return Line{}, errors.New("dropouts or clipping spoil both of its multitones; record it again")
	}
	e := newEcho(player{c}.Gains(), port)
	if e == nil {
		return Line{}, errors.New("the scenario's port passes too little of the band to measure through; describe the port that made the recording")
	}
	fits := e.fitAll()
	best := slices.MinFunc(fits, func(a, b lineFit) int { return cmp.Compare(a.score, b.score) })
	// What the best model cannot explain counts as noise.
	misfit := max(best.chiSquared/float64(2*len(e.bands)), 1)
	line := Line{Inverted: best.sign < 0, DelayMs: math.Round(c.surveyLagSeconds*1e6+best.p[delayUs]) / 1000}
	z := e.ohms(best)
	if model := e.model(best.p, best.kind); misfit < 3 || e.leastReturnLoss(z, model) > 40 {
		line.Plain, line.Impedance, line.SureDB = true, best.impedance(), min(e.sureDB(model, best, fits, misfit), e.leastReturnLoss(z, model))
		return line, nil
	}
	fit, err := hybrid.FitImpedance(e.frequencies(), z)
	if err != nil {
		return Line{}, fmt.Errorf("%w; describe the port that made the recording in the scenario, and check --full-scale", err)
	}
	line.Impedance, line.SureDB = fit.Impedance, min(e.sureDB(z, best, fits, misfit), -dsp.AmplitudeDB(fit.WorstError))
	return line, nil
}

// band is the echo over some 50 Hz, with the codec's filters taken out. With a
// line Z on the port, it would be open·Z/(Z + port) + short·port/(Z + port).
type band struct {
	hz, noise         float64
	gain              complex128
	port, open, short complex128
}

type echo struct{ bands []band }

func newEcho(gains []complex128, port channel.Port) *echo {
	const width, lowHz, highHz = 101, 240, 3480
	e, filters, t := &echo{}, port.Filters(), port.Transhybrid()
	for first := int(math.Round(lowHz * playback.SurveySeconds)); float64(first+width) < highHz*playback.SurveySeconds; first += width {
		var lines [width]complex128
		var b band
		b.hz = float64(first+width/2) / playback.SurveySeconds
		for i := range lines {
			lines[i] = gains[first+i] / filters(float64(first+i)/playback.SurveySeconds)
			b.gain += lines[i] / width
		}
		for i := 1; i < width; i++ {
			b.noise += power(lines[i]-lines[i-1]) / (2 * (width - 1) * width)
		}
		// No model is nearer than this to a real port, or to a mean over a band.
		b.noise = math.Sqrt(b.noise/2 + 1e-7*power(b.gain) + 1e-12)
		b.port, b.open, b.short = t.Hybrid.Impedance.At(b.hz), t.Echo(cmplx.Inf(), b.hz), t.Echo(0, b.hz)
		if !(b.noise < 1e3 && power(b.open-b.short) > 1e-12) {
			return nil
		}
		e.bands = append(e.bands, b)
	}
	return e
}

func (e *echo) frequencies() (hz []float64) {
	for _, b := range e.bands {
		hz = append(hz, b.hz)
	}
	return hz
}

// ohms returns the line in each band from the echo itself, given a fit's delay.
func (e *echo) ohms(f lineFit) (z []complex128) {
	for _, b := range e.bands {
		gain := b.gain / f.p.network(f.sign, b.hz)
		z = append(z, b.port*(gain-b.short)/(b.open-gain))
	}
	return z
}

func (e *echo) leastReturnLoss(a, b []complex128) float64 {
	worst := 0.0
	for i, band := range e.bands {
		if band.hz > 275 && band.hz < 3225 {
			worst = max(worst, cmplx.Abs((a[i]-b[i])/(a[i]+b[i])))
		}
	}
	return math.Floor(-10*dsp.AmplitudeDB(worst)) / 10
}
