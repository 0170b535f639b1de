//go:build peers

package modem

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios"
)

const testBits, testFrames = 96000, 11 * channel.FrameRateHz

// bitErrors sends ten seconds of data from line to far.line of local-call. A bit
// that never arrives counts as an error.
func bitErrors(t *testing.T, settings ...string) int {
	t.Helper()
	s, err := scenarios.Load("local-call", settings...)
	if err != nil {
		t.Fatal(err)
	}
	stream, err := s.Device().Connect(channel.Wiring{
		In:   []channel.Tap{{Point: channel.Line, RateHz: channel.FrameRateHz}},
		Out:  []channel.Tap{{Point: channel.Line.Far(), RateHz: channel.FrameRateHz}},
		Seed: 1,
	})
	if err != nil {
		t.Fatal(err)
	}
	sent, random := make([]uint8, testBits), rand.New(rand.NewPCG(1, 2))
	for i := range sent {
		sent[i] = uint8(random.UintN(2))
	}
	samples, in, out := make([]int16, testFrames), make([]float32, testFrames), make([]float32, testFrames)
	send(samples, sent, -10)
	for i, x := range samples {
		in[i] = float32(x) / 32768
	}
	stream.Process([][]float32{out}, [][]float32{in}, testFrames)
	for i, x := range out {
		samples[i] = int16(min(max(math.Round(float64(x)*32768), math.MinInt16), math.MaxInt16))
	}
	received := make([]uint8, testBits)
	n := receive(received, samples)
	wrong := testBits - n
	for i, bit := range received[:n] {
		wrong += int(bit ^ sent[i])
	}
	t.Logf("%v: %d bits arrived, %d errors", settings, n, wrong)
	return wrong
}

func TestV29IsCleanOnAGoodLine(t *testing.T) {
	for _, noise := range []string{"-82", "-55"} {
		if n := bitErrors(t, "far.port.output_noise_dbmp="+noise); n != 0 {
			t.Errorf("%d errors with noise at %s dBmp", n, noise)
		}
	}
}

func TestV29FailsOnANoisyLine(t *testing.T) {
	for _, noise := range []string{"-43", "-33"} {
		if n := bitErrors(t, "far.port.output_noise_dbmp="+noise); n < testBits/1000 {
			t.Errorf("only %d errors with noise at %s dBmp", n, noise)
		}
	}
}
