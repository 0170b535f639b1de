package hybrid

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/hybrid/internal/fit"
	"github.com/tipring/tipring/hybrid/internal/impedancefile"
)

// Fit is a passive network that follows a measured impedance.
type Fit struct {
	Impedance Impedance
	// Points counts the measured frequencies from 300 to 3400 Hz.
	Points int
	// RMSError and WorstError are how far the network's reflection coefficient,
	// against 600 Ω, lies from the measured one at those points.
	RMSError, WorstError float64
	// Columns says what was taken as what, where the file's form leaves a choice.
	Columns string
}

// ReadImpedance fits a network to a measurement that covers 300 to 3400 Hz.
// The file is Touchstone, an instrument's or simulator's export, or a table whose
// headings name a frequency and two parts of an impedance.
func ReadImpedance(path string) (Fit, error) { return ReadImpedanceAs(path, nil) }

// ReadImpedanceAs is [ReadImpedance] for a table, with headings in place of its
// own, such as "kHz", "re" and "-im".
func ReadImpedanceAs(path string, headings []string) (Fit, error) {
	samples, columns, err := impedancefile.Read(path, headings)
	if err != nil {
		return Fit{}, err
	}
	f, err := fitSamples(samples)
	if err != nil {
		return Fit{}, fmt.Errorf("%s: %w; check the units, and that a capacitor's phase is negative", path, err)
	}
	f.Columns = columns
	return f, nil
}

// FitImpedance fits a network to an impedance that is known at some frequencies.
// They must rise, and cover 300 to 3400 Hz.
func FitImpedance(hz []float64, ohms []complex128) (Fit, error) {
	if len(hz) != len(ohms) || len(hz) < 4 || !slices.IsSorted(hz) || !(hz[0] > 0 && hz[0] <= echoLowHz && hz[len(hz)-1] >= echoHighHz) {
		return Fit{}, errors.New("give an impedance at each of four or more rising frequencies, which cover 300 to 3400 Hz")
	}
	samples := make([]fit.Sample, len(hz))
	for i := range samples {
		if samples[i] = (fit.Sample{Hz: hz[i], Reflection: Reflection(ohms[i], fit.ReferenceOhms)}); cmplx.IsNaN(samples[i].Reflection) || cmplx.IsInf(samples[i].Reflection) {
			return Fit{}, fmt.Errorf("the impedance at %g Hz is %v; give a passive one", hz[i], ohms[i])
		}
	}
	return fitSamples(samples)
}

func fitSamples(samples []fit.Sample) (Fit, error) {
	f := judge(fit.Network(samples, components), samples)
	if !(f.RMSError <= 0.1) {
		return Fit{}, fmt.Errorf("no passive network follows the data (the nearest misses its reflection coefficient by %.2f rms)", f.RMSError)
	}
	return f, nil
}

var components = fit.Parts[Impedance]{Resistor: Resistor, Inductor: Inductor, Capacitor: Capacitor, Series: Series, Parallel: Parallel}

// judge compares a network with every sample in the voice band, fitted or not.
func judge(z Impedance, samples []fit.Sample) Fit {
	f := Fit{Impedance: z}
	for _, s := range samples {
		if s.Hz >= echoLowHz && s.Hz <= echoHighHz {
			miss := cmplx.Abs(Reflection(z.At(s.Hz), fit.ReferenceOhms) - s.Reflection)
			f.Points++
			f.RMSError += miss * miss
			f.WorstError = max(f.WorstError, miss)
		}
	}
	f.RMSError = math.Sqrt(f.RMSError / float64(f.Points))
	return f
}
