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
func dragged(step int) edit {
	return setting(step, fmt.Sprintf("port.balance=270 + 750 || %gn", 100+float64(step)/100))
}

// BenchmarkFirstCurve compares the time from a change to the first curve in view with
// that of all the tests on one core. Each is the median of its runs.
func BenchmarkFirstCurve(b *testing.B) {
	b.Run("ideal", func(b *testing.B) { firstCurve(b, "etsi", dragged) })
	// On so low a rail, its driver clips from about 0 dBm0.
	b.Run("clipping", func(b *testing.B) {
		firstCurve(b, "single-rail", func(step int) edit { return setting(step, fmt.Sprint("port.part.Rb2=", 39200+step)) }, "port.part.Vcc=1.5")
	})
}

func firstCurve(b *testing.B, name string, change func(step int) edit, settings ...string) {
	s, address := start(b, name, settings...)
	socket, step := dial(b, address+"measure"), 0
	var first, whole []time.Duration
	for b.Loop() {
		step += 2
		other, e := change(step), change(step+1)
		c, err := s.session.source.good.build([]string{other.Key + "=" + other.Value})
		must(b, err)
		began := time.Now()
		for _, in := range c.corners {
			_, err = in.scenario.Run(in.scenario.Tests(), 1, func(measure.Result) error { return nil })
			must(b, err)
		}
		e.InView = leading(c)[:2]
		whole, began = append(whole, time.Since(began)), time.Now()
		await(b, socket, e, isCard)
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
		await(b, curves, edit{Number: -step}, isDone)
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // which empties the pools
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / 1e6
	}
	await(b, curves, edit{Number: -1, Do: "pin"}, isDone)
	must(b, wsjson.Write(b.Context(), sound, tuning{}))
	var early float64
	for b.Loop() {
		for second := 1; second <= 600; second++ {
			await(b, curves, dragged(second), isCard)
			for range 10 {
				must(b, sound.Write(b.Context(), websocket.MessageBinary, needs.Bytes(tenth)))
				for kind := websocket.MessageText; kind == websocket.MessageText; {
					var err error
					kind, _, err = sound.Read(b.Context())
					must(b, err)
				}
			}
			if second == 60 {
				early = heapMB(second)
			}
		}
	}
	b.ReportMetric(early, "MB-at-1-min")
	b.ReportMetric(heapMB(600), "MB-at-10-min")
}
