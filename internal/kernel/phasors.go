package kernel

import "math/cmplx"

// Phasors sets re[n] and im[n] to e^(jωn), for a multiple of four, and returns the one that
// comes next. It works in float64.
func Phasors(re, im []float32, omega float64) complex128 {
	// Four at a time, so that their products overlap.
	step := cmplx.Rect(1, omega)
	a, b, c := complex(1, 0), step, step*step
	d, four := c*step, c*c
	for ; len(re) >= 4 && len(im) >= 4; re, im = re[4:], im[4:] {
		re[0], re[1], re[2], re[3] = float32(real(a)), float32(real(b)), float32(real(c)), float32(real(d))
		im[0], im[1], im[2], im[3] = float32(imag(a)), float32(imag(b)), float32(imag(c)), float32(imag(d))
		a, b, c, d = a*four, b*four, c*four, d*four
	}
	return a
}
