//go:build peers

package modem

import (
	"fmt"
	"math"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios"
)

func toInt16(x float64) int16 { return int16(min(max(math.Round(x), math.MinInt16), math.MaxInt16)) }

// callLine puts the calling machine at one point of a scenario, and the other at another.
func callLine(t *testing.T, caller, answerer channel.Point, name string, settings ...string) func([2][]int16) {
	s, err := scenarios.Load(name, settings...)
	if err != nil {
		t.Fatal(err)
	}
	taps := []channel.Tap{{Point: caller, RateHz: channel.FrameRateHz}, {Point: answerer, RateHz: channel.FrameRateHz}}
	stream, err := s.Device().Connect(channel.Wiring{In: taps, Out: taps, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return func(blocks [2][]int16) {
		samples := make([][]float32, 2)
		for i, block := range blocks {
			for _, x := range block {
				samples[i] = append(samples[i], float32(x)/32768)
			}
		}
		stream.Process(samples, samples, len(blocks[0]))
		for i, block := range blocks {
			for k := range block {
				block[k] = toInt16(32768 * float64(samples[i][k]))
			}
		}
	}
}

func fax(t *testing.T, v17 bool, line func([2][]int16)) faxResult {
	t.Helper()
	r, err := sendFax(t.TempDir(), v17, line)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wholePage(bitRate int) faxResult {
	return faxResult{done: true, pages: 1, rows: pageRows, bitRate: bitRate}
}

func TestAFaxPassesTheGatewayBothWays(t *testing.T) {
	for _, way := range [][2]channel.Point{{channel.Line, channel.Line.Far()}, {channel.Line.Far(), channel.Line}} {
		if got := fax(t, false, callLine(t, way[0], way[1], "voip-gateway")); got != wholePage(9600) {
			t.Errorf("from %s: %+v", way[0], got)
		}
	}
}

// bareLine is a loss and a delay between samples, by a windowed sinc. None of tipring is in it.
func bareLine(lossDB, delayUs float64) func([2][]int16) {
	var taps [64]float64
	for i := range taps {
		x := math.Pi * (float64(i) - 31 - delayUs/125)
		if taps[i] = math.Pow(10, -lossDB/20); x != 0 {
			taps[i] *= math.Sin(x) / x * (1 + math.Cos(x/33)) / 2
		}
	}
	sent := [2][]int16{make([]int16, len(taps)), make([]int16, len(taps))}
	return func(blocks [2][]int16) {
		for i, block := range blocks {
			sent[i] = append(sent[i][len(sent[i])-len(taps):], block...)
		}
		for i, block := range blocks {
			for k := range block {
				sum := 0.0
				for age, tap := range taps {
					sum += tap * float64(sent[1-i][len(taps)+k-age])
				}
				block[k] = toInt16(sum)
			}
		}
	}
}

// spandsp's V.17 receiver gets or loses a page by where its symbols fall between two
// samples, on any line. So a call must only have some delay at which it works.
func TestV17DependsOnTheDelayEvenWithNoCircuit(t *testing.T) {
	for name, line := range map[string]func(delayUs float64) func([2][]int16){
		"a bare line": func(us float64) func([2][]int16) { return bareLine(14, us) },
		"local-call": func(us float64) func([2][]int16) {
			return callLine(t, channel.Line, channel.Line.Far(), "local-call", fmt.Sprint("port.input_delay_us=", us))
		},
	} {
		var passes []float64
		for _, us := range []float64{0, 25, 50, 75, 100} {
			if fax(t, true, line(us)) == wholePage(14400) {
				passes = append(passes, us)
			}
			if got := fax(t, false, line(us)); got != wholePage(9600) {
				t.Errorf("V.29 on %s with %g µs: %+v", name, us, got)
			}
		}
		if t.Logf("on %s, V.17 passes with %v µs", name, passes); len(passes) == 0 || len(passes) == 5 {
			t.Errorf("on %s, V.17 passes with %v µs; want some delays and not all", name, passes)
		}
	}
}
