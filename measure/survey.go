package measure

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"gonum.org/v1/gonum/dsp/fourier"
)

// Survey is a rough reading of loss at every few hertz, in dB. It finds the
// resonances that fall between the tones of a sweep.
type Survey []Point

// Survey sends a flat [Multitone]. The first input and output must be at the frame rate.
func (r *Rig) Survey() Survey {
	const dBm0, lines = -20, MultitonePeriod/2 - 1
	r.Play(Multitone(func(_, _ float64) float64 { return 1 }, dBm0))
	r.Wait(seconds(MultitonePeriod))
	heard := r.Record(seconds(MultitonePeriod))[0]
	period := make([]float64, MultitonePeriod)
	for i := range min(len(period), len(heard.Samples)) {
		period[i] = float64(heard.Samples[i])
	}
	sent := heard.Peak * dsp.Amplitude(dBm0) / math.Sqrt(lines) * MultitonePeriod / 2
	survey := make(Survey, lines)
	for k, line := range fourier.NewFFT(MultitonePeriod).Coefficients(nil, period)[1 : lines+1] {
		survey[k].X = float64(k+1) * channel.FrameRateHz / MultitonePeriod
		survey[k].Value = -dsp.AmplitudeDB(cmplx.Abs(line) / sent)
	}
	return survey
}

// Minus returns the survey relative to a loss.
func (s Survey) Minus(dB float64) Survey {
	s = slices.Clone(s)
	for i := range s {
		s[i].Value -= dB
	}
	return s
}

// Complete returns a sweep's points with one more, taken by read, if the survey
// shows a frequency that is clearly worse against the mask than any of them.
func (s Survey) Complete(points []Point, mask Mask, read func(hz float64) Reading) []Point {
	const errorDB = 1 // quantising moves the worst line by half of this
	worst := func(points []Point) (hz, margin float64) {
		margin = math.Inf(1)
		for _, p := range points {
			if p.Min, p.Max = mask.At(p.X); p.Margin() < margin {
				hz, margin = p.X, p.Margin()
			}
		}
		return hz, margin
	}
	hz, surveyed := worst(s)
	_, swept := worst(points)
	if surveyed > swept-errorDB {
		return points
	}
	// Under the noise a survey shows too little loss, and the tone then finds nothing.
	found := Point{X: hz, Reading: read(hz)}
	i, had := slices.BinarySearchFunc(points, hz, func(p Point, hz float64) int { return cmp.Compare(p.X, hz) })
	if _, margin := worst([]Point{found}); had || margin >= swept {
		return points
	}
	return slices.Insert(points, i, found)
}
