package hybrid

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/textfile"
)

const (
	maxMeasuredBytes = 64 << 20
	// referenceOhms is what measurements and their errors are referred to.
	referenceOhms = 600
)

var hertzIn = map[string]float64{"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

// Fit is a passive network that follows a measured impedance.
type Fit struct {
	Impedance Impedance
	// Points counts the measured frequencies from 300 to 3400 Hz.
	Points int
	// RMSError and WorstError are how far the network's reflection coefficient,
	// against 600 Ω, lies from the measured one at those points.
	RMSError, WorstError float64
}

// sample is a measurement at one frequency. Unlike an impedance, its reflection
// coefficient is finite for an open circuit.
type sample struct {
	hz         float64
	reflection complex128
	line       int
}

// ReadImpedance fits a network to a measurement that covers 300 to 3400 Hz.
// A file named .csv, .tsv or .txt is a table with a frequency column, and either
// real and imaginary parts or magnitude and phase. Any other is one-port
// Touchstone, version 1 or 2.
func ReadImpedance(path string) (Fit, error) {
	samples, err := readSamples(path)
	if err == nil {
		samples, err = tidySamples(path, samples)
	}
	if err == nil {
		err = checkCoverage(path, samples)
	}
	if err != nil {
		return Fit{}, err
	}
	fit := judge(fitNetwork(samples), samples)
	if !(fit.RMSError <= 0.1) {
		return Fit{}, fmt.Errorf("%s: no passive network follows the data (the nearest misses its reflection coefficient by %.2f rms); "+
			"check the units, and that a capacitor's phase is negative", path, fit.RMSError)
	}
	return fit, nil
}

func readSamples(path string) ([]sample, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv", ".tsv", ".txt":
		return readImpedanceTable(path)
	}
	text, err := textfile.Read(path, maxMeasuredBytes)
	if err != nil {
		return nil, err
	}
	return parseTouchstone(path, text)
}

// tidySamples sorts the samples and averages those of one frequency.
func tidySamples(path string, samples []sample) ([]sample, error) {
	// Noise takes a nearly lossless load a little past total reflection.
	const mostReflection, mostScatter = 1.01, 0.05
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.hz, b.hz) })
	tidy, repeats := samples[:0], 0.0
	for _, s := range samples {
		switch size := cmplx.Abs(s.reflection); {
		case s.hz < 0 || math.IsInf(s.hz, 0):
			return nil, fmt.Errorf("%s:%d: %g Hz is not a frequency; correct or remove the line", path, s.line, s.hz)
		case !(size <= mostReflection) && s.hz >= fitLowHz && s.hz <= fitHighHz:
			return nil, fmt.Errorf("%s:%d: the impedance is active at %g Hz (its resistance is negative); "+
				"check the calibration, and the file's format and units", path, s.line, s.hz)
		case len(tidy) == 0 || s.hz != tidy[len(tidy)-1].hz:
			tidy, repeats = append(tidy, s), 1
			continue
		}
		mean := &tidy[len(tidy)-1]
		if cmplx.Abs(s.reflection-mean.reflection) > mostScatter {
			return nil, fmt.Errorf("%s:%d: %g Hz is also on line %d, with another value; keep one sweep in a file", path, s.line, s.hz, mean.line)
		}
		repeats++
		mean.reflection += (s.reflection - mean.reflection) / complex(repeats, 0)
	}
	return tidy, nil
}

func checkCoverage(path string, samples []sample) error {
	const slack, widestRatio = 1.001, 2.5
	if low, high := samples[0].hz, samples[len(samples)-1].hz; low > echoLowHz*slack || high < echoHighHz/slack {
		return fmt.Errorf("%s: the data runs from %s to %s and misses the voice band; measure from 300 to 3400 Hz at least, or correct the unit",
			path, frequencyText(low), frequencyText(high))
	}
	for i, above := range samples[1:] {
		if below := samples[i]; above.hz > echoLowHz*slack && below.hz < echoHighHz/slack && above.hz > widestRatio*below.hz {
			return fmt.Errorf("%s:%d: no data between %s and %s, in the voice band; measure at every octave at least",
				path, above.line, frequencyText(below.hz), frequencyText(above.hz))
		}
	}
	return nil
}

func frequencyText(hz float64) string {
	for _, unit := range []string{"GHz", "MHz"} {
		if size := hertzIn[strings.ToLower(unit)]; hz >= size {
			return fmt.Sprintf("%.6g %s", hz/size, unit)
		}
	}
	return fmt.Sprintf("%.6g Hz", hz)
}

// judge compares a network with every sample in the voice band, fitted or not.
func judge(z Impedance, samples []sample) Fit {
	fit := Fit{Impedance: z}
	for _, s := range samples {
		if s.hz >= echoLowHz && s.hz <= echoHighHz {
			miss := cmplx.Abs(Reflection(z.At(s.hz), referenceOhms) - s.reflection)
			fit.Points++
			fit.RMSError += miss * miss
			fit.WorstError = max(fit.WorstError, miss)
		}
	}
	fit.RMSError = math.Sqrt(fit.RMSError / float64(fit.Points))
	return fit
}
