package bench

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios"
)

// BenchmarkMeasuredLoops finds the best network for 1,000 loops that end in one
// measured file, beside as many that end in a plain network.
func BenchmarkMeasuredLoops(b *testing.B) {
	dir := b.TempDir()
	save := func(name string, text []byte) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, text, 0o600); err != nil {
			b.Fatal(err)
		}
		return path
	}
	var measured bytes.Buffer
	if err := load(b, scenarios.Default, "loop.length_km=1").Near().Loop.WriteTouchstone(&measured, ""); err != nil {
		b.Fatal(err)
	}
	save("phone.s1p", measured.Bytes())
	job := func(name, termination string) peer.Job {
		rows := []byte("length_km,termination\n")
		for i := range 1000 {
			rows = fmt.Appendf(rows, "%.4f,%s\n", float64(i)/250, termination)
		}
		path := save(name, rows)
		return peer.Job{Run: func() { balanceLoops(b, path) }}
	}
	ns := fastest(b, []peer.Job{job("measured.csv", "file:phone.s1p"), job("plain.csv", "etsi")})
	b.ReportMetric(ns[0], "ns/op")
	b.ReportMetric(ns[0]/ns[1], "x-plain")
}

// balanceLoops does the work of tipring balance --loops.
func balanceLoops(b *testing.B, path string) {
	s := load(b, scenarios.Default)
	variants, _, err := scenarios.ReadLoops(path)
	if err != nil {
		b.Fatal(err)
	}
	var loops hybrid.Population
	for _, v := range variants {
		varied, err := s.WithVariant(v)
		if err != nil {
			b.Fatal(err)
		}
		loops = append(loops, hybrid.WeightedLoop{Loop: varied.Near().WholeLoop(), Weight: v.Weight})
	}
	present := s.Near().Port.Hybrid
	balancer, err := hybrid.NewBalancer(present.Impedance, loops)
	if err != nil {
		b.Fatal(err)
	}
	best := hybrid.Hybrid{Impedance: present.Impedance, Balance: balancer.Best(hybrid.WorstCase, hybrid.AnyValue).Impedance()}
	for _, l := range loops {
		hybrid.StabilityLoss(present.EchoPath(l.Loop))
		hybrid.StabilityLoss(best.EchoPath(l.Loop))
	}
}
