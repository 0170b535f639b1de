package bench

import (
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/scenarios"
)

// BenchmarkSetUp times what comes before the first sample.
func BenchmarkSetUp(b *testing.B) {
	taps := firWork{up: 1, down: 1, taps: 128}.prototype()
	port := func(rateHz int, settings ...string) func(*testing.B) {
		return func(b *testing.B) { connectPort(b, unseen(b, scenarios.Default, settings...).Near(), rateHz) }
	}
	for _, c := range []struct {
		name  string
		setUp func(b *testing.B)
	}{
		{"FIR/taps=128", func(b *testing.B) {
			if _, err := dsp.NewFIR(taps); err != nil {
				b.Fatal(err)
			}
		}},
		{"Scenario", func(b *testing.B) { load(b, "local-call") }},
		{"Call", func(b *testing.B) { connect(b, unseen(b, "local-call").Device(), bothLines, bothLines) }},
		{"Port/rate=8000", port(second, portLoop)},
		{"Port/rate=256000", port(wideRateHz, portLoop)},
		{"LoadedPort/rate=8000", port(second, loadedLoop...)},
		{"LoadedPort/rate=256000", port(wideRateHz, loadedLoop...)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportMetric(fastest(b, []peer.Job{{Run: func() { c.setUp(b) }}})[0], "ns/op")
		})
	}
}
