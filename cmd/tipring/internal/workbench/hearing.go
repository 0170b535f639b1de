package workbench

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid/netlist"
)

// hearing is the text message that says what has become of the sound.
type hearing struct {
	Silent   string `json:"silent"`   // why, or empty while it plays
	Limiting string `json:"limiting"` // which parts have, and for how long
}

// hearing is of the block that was passed last. It belongs to the goroutine that calls pass.
func (m *mixer) hearing() hearing {
	p := m.playing
	if p.Stream == nil {
		return hearing{Silent: p.silent}
	}
	limits := channel.Limits(p.Stream)
	if unheard := p.unheard.Load(); unheard != nil {
		limits = slices.Concat(limits, *unheard)
	}
	var texts []string
	for _, l := range limits {
		texts = append(texts, l.String())
	}
	return hearing{Limiting: strings.Join(texts, "; ")}
}

// needsNgspice reports whether the circuit streams as its small-signal self, however hard it is driven.
func (c choice) needsNgspice() bool {
	call, _ := c.scenario.Call()
	return slices.ContainsFunc([]channel.End{call.Near, call.Far}, func(end channel.End) bool {
		circuit, ok := end.Port.Schematic.Circuit.(*netlist.Circuit)
		return ok && circuit.Route() == netlist.Ngspice
	})
}

// watchOverload tells p whether the sound of late would have overloaded such a circuit. Asking ngspice
// would hold up the sound, so that is played again through a stream of its own.
func watchOverload(ctx context.Context, m *mixer, p *primed, connect func() (channel.Stream, error)) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(historyBlocks / blocksPerSecond * time.Second):
		}
		if stream, err := connect(); err == nil {
			m.prime(&primed{Stream: stream})
			p.unheard.Store(new(channel.UnheardLimits(ctx, stream)))
		}
	}
}
