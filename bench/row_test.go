package bench

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/internal/kernel"
)

func rows() []row {
	return slices.Concat(firRows(), resamplerRows(), transformRows(), iirRows(), gaussianRows(), g711Rows(), cancellerRows(), callRows(), portRows(), terminalRows())
}

// row is one line of the table.
type row struct {
	name     string
	samples  int  // in one run
	isFrames bool // they are frames of 125 µs, so the row has a speed against real time
	fmas     int  // for each sample, or 0 where that is no measure of the work

	// prepare returns tipring's way of doing the work, and the peers'.
	prepare func(tb testing.TB) (ours peer.Job, peers []peer.Job)

	// agree returns an error unless the outputs of two first runs show the same work.
	agree func(ours, theirs []float64) error
}

var printTable = flag.Bool("table", false, "follow BenchmarkKernels with its table")

func BenchmarkKernels(b *testing.B) {
	fmt.Println("path:", kernel.Active())
	var timings []timing
	for _, r := range rows() {
		b.Run(r.name, func(b *testing.B) { timings = append(timings, r.measure(b)) })
	}
	if *printTable {
		fmt.Print("\n", table(timings), "\n")
	}
}

func (r row) measure(b *testing.B) timing {
	ours, peers := r.prepare(b)
	var peakFMAs int
	peak := peer.Job{Run: func() { peakFMAs = kernel.Peak(20000) }}
	ns := fastest(b, append([]peer.Job{ours, peak}, peers...))
	t := timing{row: r, ns: ns[0] / float64(r.samples)}

	b.ReportMetric(0, "ns/op") // it would be the sum of all the turns
	b.ReportMetric(t.ns, "ns/sample")
	for i, p := range peers {
		peerNs := ns[2+i] / float64(r.samples)
		if b.ReportMetric(peerNs, p.Name+"-ns/sample"); i == 0 || peerNs < t.peerNs {
			t.peer, t.peerNs = p.Name, peerNs
		}
	}
	if len(peers) > 0 {
		b.ReportMetric(t.peerNs/t.ns, "x-peer")
	}
	if r.isFrames {
		b.ReportMetric(1e9/second/t.ns, "x-real-time")
	}
	if r.fmas > 0 && peakFMAs > 0 {
		t.peakShare = float64(r.fmas) / t.ns / (float64(peakFMAs) / ns[1])
		b.ReportMetric(100*t.peakShare, "%FMA-peak")
	}
	return t
}

// fastest interleaves the jobs, so that a busy machine slows them alike, and
// returns the least time of each in nanoseconds.
func fastest(b *testing.B, jobs []peer.Job) []float64 {
	ns := slices.Repeat([]float64{math.Inf(1)}, len(jobs))
	for b.Loop() {
		for i, job := range jobs {
			ns[i] = min(ns[i], turn(job))
		}
	}
	return ns
}

// turn returns the nanoseconds of one run, from the fastest of a few batches.
func turn(job peer.Job) float64 {
	// Reading the clock costs a thousandth of a batch.
	const batches, leastBatch = 3, 30 * time.Microsecond
	if job.Nanoseconds != nil {
		job.Run()
		return job.Nanoseconds()
	}
	ns := math.Inf(1)
	for runs, timed := 1, 0; timed < batches; {
		start := time.Now()
		for range runs {
			job.Run()
		}
		if elapsed := time.Since(start); elapsed < leastBatch {
			runs *= 2
		} else {
			ns, timed = min(ns, float64(elapsed)/float64(runs)), timed+1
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
