//go:build !peers

package peer

import (
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/g711"
)

// Linked reports whether the C libraries are in this build.
const Linked = false

// Filters needs the build tag peers.
func Filters(_ testing.TB, _ []float32, _, _, _ int, _ []float32) []Job { return nil }

// Noises needs the build tag peers.
func Noises(testing.TB, int, float64) []Job { return nil }

// Encoders needs the build tag peers.
func Encoders(g711.Law, int, []int16) []Job { return nil }

// Decoders needs the build tag peers.
func Decoders(g711.Law, int, []byte) []Job { return nil }

// Cancellers needs the build tag peers.
func Cancellers(_ testing.TB, _ int, _, _ []int16) []Job { return nil }

// Cascades needs the build tag peers.
func Cascades(testing.TB, []dsp.Biquad, int, []float32) []Job { return nil }

// Calls needs the build tag peers.
func Calls(testing.TB, Call, [2][]float32) []Job { return nil }

// Transforms needs the build tag peers.
func Transforms(testing.TB, []float32, int) []Job { return nil }

// Resamplers needs the build tag peers.
func Resamplers(_ testing.TB, _, _, _ int, _ []float32) []Job { return nil }
