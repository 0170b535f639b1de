package bench

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/internal/kernel"
)

func rows() []row {
	return slices.Concat(firRows(), gaussianRows(), g711Rows(), cancellerRows())
}

// row is one line of the table.
type row struct {
	name    string
	samples int // in one run
	fmas    int // for each sample, or 0 where that is no measure of the work

	// prepare returns tipring's way of doing the work, and the peers'.
	prepare func(tb testing.TB) (ours peer.Job, peers []peer.Job)

	// agree returns an error unless the outputs of two first runs show the same work.
	agree func(ours, theirs []float64) error
}

func BenchmarkKernels(b *testing.B) {
	for _, r := range rows() {
		b.Run(r.name, r.measure)
	}
}

func (r row) measure(b *testing.B) {
	ours, peers := r.prepare(b)
	var peakFMAs int
	runs := []func(){ours.Run, func() { peakFMAs = kernel.Peak(20000) }}
	for _, p := range peers {
		runs = append(runs, p.Run)
	}
	ns := fastest(b, runs)
	oursNs, peakNs, peersNs := ns[0], ns[1], ns[2:]

	b.ReportMetric(0, "ns/op") // it would be the sum of all the turns
	b.ReportMetric(oursNs/float64(r.samples), "ns/sample")
	for i, p := range peers {
		b.ReportMetric(peersNs[i]/float64(r.samples), p.Name+"-ns/sample")
	}
	if len(peers) > 0 {
		b.ReportMetric(slices.Min(peersNs)/oursNs, "x-peer")
	}
	if r.fmas > 0 && peakFMAs > 0 {
		b.ReportMetric(100*(float64(r.fmas)*float64(r.samples)/oursNs)/(float64(peakFMAs)/peakNs), "%FMA-peak")
	}
}

// fastest interleaves the runs, so that a busy machine slows them alike, and
// returns the least time of each in nanoseconds.
func fastest(b *testing.B, runs []func()) []float64 {
	ns := slices.Repeat([]float64{math.Inf(1)}, len(runs))
	for b.Loop() {
		for i, run := range runs {
			for range 2 { // the first refills the caches
				start := time.Now()
				run()
				ns[i] = min(ns[i], float64(time.Since(start)))
			}
		}
	}
	return ns
}

func TestRowsAllocateNothing(t *testing.T) {
	for _, r := range rows() {
		t.Run(r.name, func(t *testing.T) {
			ours, _ := r.prepare(t)
			if n := testing.AllocsPerRun(2, ours.Run); n != 0 {
				t.Errorf("%g allocations", n)
			}
		})
	}
}

func TestPeersDoTheSameWork(t *testing.T) {
	if !peer.Linked {
		t.Skip("needs the build tag peers")
	}
	for _, r := range rows() {
		t.Run(r.name, func(t *testing.T) {
			ours, peers := r.prepare(t)
			ours.Run()
			for _, p := range peers {
				p.Run()
				if err := r.agree(ours.Output(), p.Output()); err != nil {
					t.Errorf("%s: %v", p.Name, err)
				}
			}
		})
	}
}
