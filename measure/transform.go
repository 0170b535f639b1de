package measure

import "gonum.org/v1/gonum/dsp/fourier"

// transform returns the lines of one period, from 0 Hz to half the rate.
func transform(period []float32) []complex128 {
	wide := make([]float64, len(period))
	for i, x := range period {
		wide[i] = float64(x)
	}
	return fourier.NewFFT(len(wide)).Coefficients(nil, wide)
}
