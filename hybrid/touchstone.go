package hybrid

import (
	"fmt"
	"io"

	"github.com/tipring/tipring/hybrid/internal/fit"
)

// WriteTouchstone writes the loop's input impedance as a one-port Touchstone 1
// file: S against 600 Ω, every 8 Hz up to 8 kHz. The comment is quoted.
func (l Loop) WriteTouchstone(w io.Writer, comment string) error {
	if err := l.Validate(); err != nil {
		return err
	}
	text := fmt.Appendf(nil, "! The input impedance of a loop, written by tipring\n! %+q\n# Hz S RI R %d\n", comment, fit.ReferenceOhms)
	for hz := 8.0; hz <= 8000; hz += 8 {
		s := Reflection(l.InputImpedance(hz), fit.ReferenceOhms)
		text = fmt.Appendf(text, "%g %.12g %.12g\n", hz, real(s), imag(s))
	}
	_, err := w.Write(text)
	return err
}
