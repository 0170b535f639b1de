package impedancefile

import (
	"fmt"
	"math/cmplx"
	"regexp"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/internal/fit"
	"github.com/tipring/tipring/internal/textfile"
)

// The exports whose columns are known from their form, and not from headings.

// triples calls each with every line that starts like a row, which must match form.
func triples(path, text string, firstLine int, form *regexp.Regexp, each func(x [3]float64, line int)) error {
	for i, line := range strings.Split(text, "\n") {
		if line = strings.TrimSpace(line); line == "" || !strings.ContainsAny(line[:1], "0123456789+-.") {
			continue
		}
		m := form.FindStringSubmatch(line)
		if m == nil {
			return fmt.Errorf("%s:%d: %.60q is not a frequency and two numbers; export one trace, or remove the line", path, firstLine+i, line)
		}
		var x [3]float64
		for k := range x {
			var err error
			if x[k], err = textfile.Number(m[k+1]); err != nil {
				return fmt.Errorf("%s:%d: %w", path, firstLine+i, err)
			}
		}
		each(x, firstLine+i)
	}
	return nil
}

var (
	threeNumbers     = regexp.MustCompile(`^(\S+?),?\s+(\S+?),?\s+(\S+)$`)
	ltspiceHeader    = regexp.MustCompile(`\A\s*Freq\.\t[^\t\n]+\n`)
	ltspiceCartesian = regexp.MustCompile(`^(\S+)\s+([^,\s]+e[^,\s]+),([^,\s]+)$`)
	ltspicePolar     = regexp.MustCompile(`^(\S+)\s+\(([^,\s]+)dB,([^,\s]+?)°?\)$`)
	traceTitle       = regexp.MustCompile(`(?m)^"?TRACE: [AB]`)
	traceParameter   = regexp.MustCompile(`MEASURE PARAMETER: *([^"\n]*)`)
)

func rectangular(re, im float64) complex128 { return complex(re, im) }

func polar(ohms, degrees float64) complex128 { return cmplx.Rect(ohms, degrees*radians) }

func parseFixed(path, text, note string, form *regexp.Regexp, ohms func(a, b float64) complex128) (reading, error) {
	r := reading{note: note}
	err := triples(path, text, 1, form, func(x [3]float64, line int) {
		r.samples = append(r.samples, sample{x[0], fit.Reflection(ohms(x[1], x[2])), line})
	})
	return r, err
}

func parseZMA(path, text string) (reading, error) {
	return parseFixed(path, text, "took the columns as hertz, ohms and degrees", threeNumbers, polar)
}

func parseLTspice(path, text string) (reading, error) {
	if strings.Contains(text, "dB,") {
		return parseFixed(path, text, "took LTspice's trace as decibels over 1 Ω and degrees", ltspicePolar,
			func(dB, degrees float64) complex128 { return polar(dsp.Amplitude(dB), degrees) })
	}
	return parseFixed(path, text, "took LTspice's trace as real and imaginary ohms", ltspiceCartesian, rectangular)
}

// parseTraces reads the two traces of a 4294A. Each has a real and an imaginary
// column, but only the first holds anything.
func parseTraces(path, text string) (reading, error) {
	parameter := strings.TrimSpace(traceParameter.FindStringSubmatch(text)[1])
	ohms := map[string]func(a, b float64) complex128{
		"IMPEDANCE MAG PHASE (DEG)": polar, "IMPEDANCE MAG PHASE (RAD)": cmplx.Rect,
	}[parameter]
	starts := traceTitle.FindAllStringIndex(text, 3)
	if ohms == nil || len(starts) != 2 {
		return reading{}, fmt.Errorf("%s: %d traces of %.60q; save traces A and B of |Z| and θ", path, len(starts), parameter)
	}
	var traces [2][][3]float64
	var lines []int
	for i, end := range []int{starts[1][0], len(text)} {
		start := starts[i][0]
		if err := triples(path, text[start:end], 1+strings.Count(text[:start], "\n"), threeNumbers, func(x [3]float64, line int) {
			traces[i], lines = append(traces[i], x), append(lines, line)
		}); err != nil {
			return reading{}, err
		}
	}
	r := reading{note: fmt.Sprintf("took traces A and B as %q", parameter)}
	for i, a := range traces[0] {
		if len(traces[1]) != len(traces[0]) || traces[1][i][0] != a[0] {
			return reading{}, fmt.Errorf("%s:%d: traces A and B have different frequencies; save both from one sweep", path, lines[i])
		}
		r.samples = append(r.samples, sample{a[0], fit.Reflection(ohms(a[1], traces[1][i][1])), lines[i]})
	}
	return r, nil
}
