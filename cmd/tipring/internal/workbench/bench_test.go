package workbench

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
)

// dragged is a value that has not been seen before.
func dragged(step int) []string {
	return []string{fmt.Sprintf("port.balance=270 + 750 || %gn", 100+float64(step)/100)}
}

// BenchmarkFirstCurve compares the time from a change to the first curve in view with
// that of all the tests on one core. Each is the median of its runs.
func BenchmarkFirstCurve(b *testing.B) {
	s, address := start(b, "etsi")
	socket, step := dial(b, address+"measure"), 0
	var first, whole []time.Duration
	for b.Loop() {
		step += 2
		scenario, err := s.source.with(dragged(step))
		must(b, err)
		began := time.Now()
		_, err = scenario.Run(scenario.Tests(), 1, func(measure.Result) error { return nil })
		must(b, err)
		whole, began = append(whole, time.Since(began)), time.Now()
		await(b, socket, request{Number: step, Settings: dragged(step + 1), InView: leading[:2]}, isCard)
		first = append(first, time.Since(began))
		for r := (reply{}); r.Done == nil; {
			must(b, wsjson.Read(b.Context(), socket, &r))
		}
	}
	median := func(all []time.Duration) float64 { return float64(slices.Sorted(slices.Values(all))[len(all)/2]) }
	b.ReportMetric(median(first), "ns/op")
	b.ReportMetric(median(first)/median(whole), "of-the-suite")
}

// BenchmarkTenMinutes sends ten minutes of sound as fast as it is taken, with a change
// for each second of it, and reports how the live heap grows after the first minute.
func BenchmarkTenMinutes(b *testing.B) {
	const rateHz = 48000
	_, address := start(b, "etsi")
	curves, sound := dial(b, address+"measure"), dial(b, address+"listen?rate=48000")
	tenth := make([]float32, rateHz/10)
	dsp.NewGaussian(1, "talk").Add(tenth, 0.03)
	heapMB := func(step int) float64 {
		await(b, curves, request{Number: -step, Settings: dragged(step)}, func(r reply) bool { return r.Done != nil })
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // which empties the pools
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / 1e6
	}
	var early float64
	for b.Loop() {
		for second := 1; second <= 600; second++ {
			await(b, curves, request{Number: second, Settings: dragged(second), Pinned: &[]string{}}, isCard)
			must(b, wsjson.Write(b.Context(), sound, tuning{Settings: dragged(second)}))
			for range 10 {
				must(b, sound.Write(b.Context(), websocket.MessageBinary, needs.Bytes(tenth)))
				_, _, err := sound.Read(b.Context())
				must(b, err)
			}
			if second == 60 {
				early = heapMB(second)
			}
		}
	}
	b.ReportMetric(early, "MB-at-1-min")
	b.ReportMetric(heapMB(600), "MB-at-10-min")
}
