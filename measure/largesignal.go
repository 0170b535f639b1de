package measure

import (
	"context"
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/internal/largesignal"
)

// sustain tells a stream of the tone that has just started, if it needs that to answer it truly.
func (r *Rig) sustain() {
	stream, can := r.stream.(largesignal.Sustainer)
	if !can || !r.LargeSignal || r.bench.stopped() {
		return
	}
	var hz, peak float64
	if sines, ok := sinesOf(dsp.Sum(r.signals)); ok && len(sines) == 1 && len(r.signals) == 1 {
		hz, peak = sines[0].Hz, r.generators[0].Peak*dsp.Amplitude(sines[0].DBm0)
	}
	ctx := r.bench.ctx
	if ctx == nil {
		ctx = context.Background()
	}
	err := stream.Sustain(ctx, 0, hz, peak)
	if err != nil && !child.Interrupted(err) {
		err = NotShownError{Why: "at " + levelText(dsp.AmplitudeDB(peak/r.generators[0].Peak), hz) + ", " + err.Error()}
	}
	r.bench.Fail(err)
}

func levelText(dBm0, hz float64) string { return fmt.Sprintf("%+.1f dBm0 and %.0f Hz", dBm0, hz) }

// limitingPart returns the part of a schematic that was first to limit in any rig of the test.
func (b *Bench) limitingPart() string {
	for _, stream := range b.streams {
		if parts := channel.Limits(stream); len(parts) > 0 {
			return parts[0].Part
		}
	}
	return ""
}
