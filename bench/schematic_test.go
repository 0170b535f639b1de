package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/scenarios"
)

// sixtyParts saves the electronic card with a ladder against radio interference
// on its wires. That makes 60 parts as drawn, six of them op-amps of five more.
func sixtyParts(b *testing.B) (path string) {
	const cells = 7
	card, _, err := load(b, "electronic").Netlist()
	if err != nil {
		b.Fatal(err)
	}
	text := strings.NewReplacer("tip 49.9\n", "tip0 49.9\n", "ring 50.2\n", "ring0 50.2\n", ".end\n", "").Replace(card)
	for i := range cells {
		next := fmt.Sprint(i + 1)
		if i == cells-1 {
			next = ""
		}
		text += fmt.Sprintf("Lft%d tip%[1]d tip%[2]s 10u\nLfr%[1]d ring%[1]d ring%[2]s 10u\nCf%[1]d tip%[1]d ring%[1]d 47p\n", i, next)
	}
	path = filepath.Join(b.TempDir(), "sixty.cir")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

// BenchmarkSchematic times a schematic beside the ideal port that it was designed to match.
func BenchmarkSchematic(b *testing.B) {
	path := sixtyParts(b)
	beside := func(name string, job func(b *testing.B, scenario string) peer.Job) {
		b.Run(name, func(b *testing.B) {
			ns := fastest(b, []peer.Job{job(b, path), job(b, scenarios.Default)})
			b.ReportMetric(ns[0], "ns/op")
			b.ReportMetric(ns[0]/ns[1], "x-ideal")
		})
	}
	for _, w := range []portWork{{rateHz: second, lineTones: voiceTones}, {rateHz: wideRateHz, lineTones: voiceTones}} {
		beside(fmt.Sprint("stream/rate=", w.rateHz), func(b *testing.B, scenario string) peer.Job {
			return w.tipring(b, load(b, scenario, portLoop).Near())
		})
	}
	beside("suite", func(b *testing.B, scenario string) peer.Job { return timedOnce(wholeSuite(b, scenario)) })
}

// BenchmarkChain times the loading and the whole suite of a port with a chain of op-amps in it.
func BenchmarkChain(b *testing.B) {
	const short, long = 50, 480
	chain := func(amplifiers int) peer.Job {
		var text strings.Builder
		text.WriteString("* a chain\n.subckt amp p n o\nG1 0 x p n 1m\nR1 x 0 100Meg\nC1 x 0 53p\nE1 y 0 x 0 1\nR2 y o 75\n.ends\nE0 o0 0 dac 0 0.56\n")
		for i := 1; i <= amplifiers; i++ {
			fmt.Fprintf(&text, "Ra%d o%d m%[1]d 10k\nRb%[1]d m%[1]d o%[1]d 10k\nX%[1]d 0 m%[1]d o%[1]d amp\n", i, i-1)
		}
		fmt.Fprintf(&text, "Rs o%d tip 600\nRr ring 0 1\nRh o%[1]d half 10k\nRl half 0 10k\nEin adc 0 tip half 1.58\n", amplifiers)
		path := filepath.Join(b.TempDir(), "chain.cir")
		if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
			b.Fatal(err)
		}
		return timedOnce(wholeSuite(b, path))
	}
	ns := fastest(b, []peer.Job{chain(long), chain(short)})
	b.ReportMetric(ns[0], "ns/op")
	b.ReportMetric(ns[0]/ns[1], "x-fifty")
}
