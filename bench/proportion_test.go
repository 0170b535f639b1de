package bench

import (
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/scenarios"
)

// mostTimesPlain is what an awkward job may cost, against the plain one beside it.
const mostTimesPlain = 10

// BenchmarkAwkwardRate sets up a port at a rate that shares no factor with the codec's.
func BenchmarkAwkwardRate(b *testing.B) {
	at := func(rateHz int) func() { return func() { connectPort(b, unseen(b, scenarios.Default).Near(), rateHz) } }
	inProportion(b, at(767999), at(768000))
}

// BenchmarkSharpFilters runs the suite with both low-passes at order 14, which ring for seconds.
func BenchmarkSharpFilters(b *testing.B) {
	inProportion(b, wholeSuite(b, scenarios.Default, "port.input_lowpass.order=14", "port.output_lowpass.order=14"), wholeSuite(b, scenarios.Default))
}

// wholeSuite returns what loads a scenario and runs every test of it.
func wholeSuite(b *testing.B, name string, settings ...string) func() {
	return func() {
		for _, test := range unseen(b, name, settings...).Tests() {
			if _, err := test.Run(1); err != nil {
				b.Fatal(err)
			}
		}
	}
}

// timedOnce is for a job that is long enough to be timed one run at a time.
func timedOnce(run func()) peer.Job {
	var start time.Time
	return peer.Job{
		Run:         func() { start = time.Now(); run() },
		Nanoseconds: func() float64 { return float64(time.Since(start)) },
	}
}

func inProportion(b *testing.B, awkward, plain func()) {
	jobs := []peer.Job{timedOnce(awkward), timedOnce(plain)}
	ns := fastest(b, jobs)
	// One turn on a busy machine says little, so each job's fastest is of three at least.
	for range 3 - b.N {
		for i, job := range jobs {
			ns[i] = min(ns[i], turn(job))
		}
	}
	b.ReportMetric(ns[0], "ns/op")
	b.ReportMetric(ns[0]/ns[1], "x-plain")
	if ns[0] > mostTimesPlain*ns[1] {
		b.Errorf("it takes %.1f times the plain job, and should take at most %d", ns[0]/ns[1], mostTimesPlain)
	}
}

var trims atomic.Int64

// unseen loads a scenario with gains that no other has had, so that none of its paths has been compiled.
func unseen(tb testing.TB, name string, settings ...string) *scenarios.Scenario {
	dB := float64(trims.Add(1)) * 1e-9
	for _, end := range []string{"", "far."} {
		if end == "" || name == "local-call" {
			settings = append(slices.Clone(settings), fmt.Sprintf("%sport.input_gain_error_db=%g", end, dB), fmt.Sprintf("%sport.output_gain_error_db=%g", end, dB))
		}
	}
	return load(tb, name, settings...)
}
