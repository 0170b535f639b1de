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
	call, port := load(b, "local-call").Device(), load(b, scenarios.Default, portLoop).Near()
	loaded := load(b, scenarios.Default, loadedLoop...).Near()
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
		{"Call", func(b *testing.B) { connect(b, call, bothLines, bothLines) }},
		{"Port/rate=8000", func(b *testing.B) { connectPort(b, port, second) }},
		{"Port/rate=256000", func(b *testing.B) { connectPort(b, port, wideRateHz) }},
		{"LoadedPort/rate=8000", func(b *testing.B) { connectPort(b, loaded, second) }},
		{"LoadedPort/rate=256000", func(b *testing.B) { connectPort(b, loaded, wideRateHz) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportMetric(fastest(b, []peer.Job{{Run: func() { c.setUp(b) }}})[0], "ns/op")
		})
	}
}
