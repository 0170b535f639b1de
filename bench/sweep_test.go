package bench

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/tipring/tipring/scenarios/sweep"
)

// runSweep returns the seconds that a sweep takes, and the most memory that it keeps.
func runSweep(b *testing.B, trials, jobs int, only ...string) (seconds, keptMB float64) {
	b.Helper()
	defer debug.SetGCPercent(debug.SetGCPercent(800)) // as the command does
	start := time.Now()
	s, err := sweep.New(sweep.Spec{Scenario: "etsi", Vary: []string{"port.balance=5%"}, Trials: trials, Only: only})
	if err != nil {
		b.Fatal(err)
	}
	tally := sweep.NewTally(s.Header())
	if err := s.Run(b.Context(), sweep.Whole, jobs, tally, func(sweep.Trial) error { return nil }); err != nil {
		b.Fatal(err)
	}
	seconds = time.Since(start).Seconds()
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	runtime.KeepAlive(tally)
	return seconds, float64(memory.HeapAlloc) / 1e6
}

func BenchmarkSweep(b *testing.B) {
	b.Run("two-cores", func(b *testing.B) {
		var one, two float64
		for b.Loop() {
			// With one job, the collector must not have the other core.
			cores := runtime.GOMAXPROCS(1)
			alone, _ := runSweep(b, 12, 1)
			runtime.GOMAXPROCS(2)
			together, _ := runSweep(b, 12, 2)
			runtime.GOMAXPROCS(cores)
			one, two = one+alone, two+together
		}
		b.ReportMetric(one/two, "x-one-core")
	})
	b.Run("return-loss-and-tbrl", func(b *testing.B) {
		var part, whole float64
		for b.Loop() {
			some, _ := runSweep(b, 5, 1, "q552.return-loss", "q552.tbrl")
			all, _ := runSweep(b, 5, 1)
			part, whole = part+some, whole+all
		}
		b.ReportMetric(100*part/whole, "%full-suite")
	})
	b.Run("memory", func(b *testing.B) {
		for b.Loop() {
			_, few := runSweep(b, 1000, 2, "q552.loss.out")
			_, many := runSweep(b, 10000, 2, "q552.loss.out")
			b.ReportMetric(few, "MB-at-1000")
			b.ReportMetric(many, "MB-at-10000")
		}
	})
}
