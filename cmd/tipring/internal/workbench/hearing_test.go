package workbench

import (
	"strings"
	"testing"
	"time"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
)

func TestSoundBeyondATransistorsOverloadIsSaidToBe(t *testing.T) {
	const rateHz = 8000
	needs.Program(t, "ngspice", "ngspice")
	s := open(t, Options{Scenario: "../../../../scenarios/testdata/transistor.cir", Settings: []string{"port.schematic.decoder_vrms=2.5"}})
	m, loud := newMixer(rateHz), make([]float32, rateHz)
	dsp.NewTone(1020, 0.9, rateHz).Add(loud)
	defer tuning{}.at(s.now).play(t.Context(), m, rateHz, 1)()
	must(t, m.pass(&packet{}, needs.Bytes(loud)))
	for began := time.Now(); !strings.Contains(m.hearing().Limiting, "beyond its overload: Q1"); time.Sleep(50 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			t.Fatalf("the page is told %+v", m.hearing())
		}
	}
}
