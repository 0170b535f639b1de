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
