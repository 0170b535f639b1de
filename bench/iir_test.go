package bench

import (
	"fmt"
	"math"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/dsp"
)

func iirRows() []row {
	return []row{iirRow("IIR", 160, 1), iirRow("IIR", 8, 1), iirRow("IIR", 1, 1), iirRow("IIRIntoSilence", 160, 0.02)}
}

// iirRow filters a signal that stops after a share of the run.
func iirRow(name string, block int, share float64) row {
	const order, samples = 8, 8000
	return row{
		name: fmt.Sprintf("%s/order=%d/block=%d", name, order, block), samples: samples,
		fmas: 5 * order / 2, agree: within(1e-5),
		prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
			x, sections := voice(samples, second), butterworth(order, 3400.0/second)
			clear(x[int(share*samples):])
			f, err := dsp.NewIIR(sections)
			if err != nil {
				tb.Fatal(err)
			}
			return inBlocks(f.Process, x, block), peer.Cascades(tb, sections, block, x)
		},
	}
}

// butterworth returns a low-pass of even order, by the bilinear transform.
func butterworth(order int, edgeCyclesPerSample float64) (sections []dsp.Biquad) {
	k := math.Tan(math.Pi * edgeCyclesPerSample)
	for i := range order / 2 {
		damping := 2 * k * math.Sin(math.Pi*float64(2*i+1)/float64(2*order))
		a0 := 1 + damping + k*k
		b := k * k / a0
		sections = append(sections, dsp.Biquad{B0: b, B1: 2 * b, B2: b, A1: 2 * (k*k - 1) / a0, A2: (1 - damping + k*k) / a0})
	}
	return sections
}
