package main

import (
	"fmt"

	"github.com/tipring/tipring/channel"
)

// clippingWarnings names every encoder that clipped.
func clippingWarnings(t channel.Tally) (warnings []string) {
	for _, encoder := range []struct {
		name, fix string
		clipped   int64
	}{
		{"the encoder at pcm", "lower the level, or raise port.input_level_dbr", t.NearClipped},
		{"the network towards the far end", "lower the level, or raise network.pad_db", t.ToFar.Clipped},
		{"the encoder at far.pcm", "lower the level, or raise far.port.input_level_dbr", t.FarClipped},
		{"the network towards the near end", "lower the level, or raise network.return_pad_db", t.ToNear.Clipped},
	} {
		if encoder.clipped > 0 {
			warnings = append(warnings, fmt.Sprintf("%s clipped %d samples; %s", encoder.name, encoder.clipped, encoder.fix))
		}
	}
	return warnings
}

// packetReport says what befell the packets each way, or is "" for a circuit.
func packetReport(t channel.Tally) string {
	if t.ToFar.Packets == 0 {
		return ""
	}
	return "packets to the far end: " + fateOf(t.ToFar) + "; to the near end: " + fateOf(t.ToNear)
}

func fateOf(t channel.TrunkTally) string {
	percent := 100 / float64(max(t.Packets, 1))
	return fmt.Sprintf("%d sent, %d lost (%.1f %%), %d late (%.1f %%)", t.Packets, t.Lost, percent*float64(t.Lost), t.Late, percent*float64(t.Late))
}
