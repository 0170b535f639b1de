package dsp

import "math"

// SilenceDB is the level of silence. No level is lower and no loss higher
// than its magnitude, so decibels are always finite.
const SilenceDB = -200.0

// PowerDB expresses a ratio of powers in decibels.
func PowerDB(ratio float64) float64 {
	if ratio <= 0 {
		return SilenceDB
	}
	return min(max(10*math.Log10(ratio), SilenceDB), -SilenceDB)
}

// AmplitudeDB expresses a ratio of amplitudes in decibels.
func AmplitudeDB(ratio float64) float64 { return PowerDB(ratio * ratio) }

// Power is the ratio of powers that dB stands for.
func Power(dB float64) float64 { return math.Pow(10, dB/10) }

// Amplitude is the ratio of amplitudes that dB stands for.
func Amplitude(dB float64) float64 { return math.Pow(10, dB/20) }
