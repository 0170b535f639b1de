package bench

import (
	"fmt"
	"math"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/dsp"
)

// firWork is a filter whose ratio of rates is up/down, in its lowest terms.
type firWork struct {
	name     string
	up, down int
	taps     int // in each phase
	block    int // in samples at the lower rate, and whole periods
	fading   bool
}

func firRows() (rows []row) {
	for _, w := range []firWork{
		{"FIR", 1, 1, 32, 160, false},
		{"FIR", 1, 1, 128, 160, false},
		{"FIR", 1, 1, 512, 160, false},
		{"FIR", 1, 1, 2048, 160, false},
		{"FIR", 1, 1, 128, 4096, false},
		{"FIR", 1, 1, 128, 8, false},
		{"FIR", 1, 1, 128, 1, false},
		{"FIRIntoSilence", 1, 1, 128, 160, true},
		{"Decimate32", 1, 32, 512, 160, false},
		{"Decimate32", 1, 32, 4096, 160, false},
		{"Decimate32", 1, 32, 8000, 160, false},
		{"Interpolate32", 32, 1, 16, 160, false},
		{"Interpolate32", 32, 1, 128, 160, false},
		{"Interpolate2", 2, 1, 128, 160, false},
		{"PortFrom44100", 80, 441, 704, 160, false},
		{"PortTo44100", 441, 80, 128, 160, false},
	} {
		rows = append(rows, w.row())
	}
	return rows
}

func (w firWork) row() row {
	low := min(w.up, w.down)
	samples := max(4800/max(w.up, w.down)*low/w.block, 4) * w.block
	inBlock, outBlock := w.block/low*w.down, w.block/low*w.up
	return row{
		name:    fmt.Sprintf("%s/taps=%d/block=%d", w.name, w.taps, w.block),
		samples: samples,
		fmas:    w.fmas(),
		agree:   within(1e-5),
		prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
			x, y := voice(samples/low*w.down, 8000*w.down/low), make([]float32, samples/low*w.up)
			if w.fading {
				fade(x)
			}
			prototype := w.prototype()
			bank := dsp.Bank{Phases: make([][]float32, w.up), InRateHz: w.down, OutRateHz: w.up}
			for k, h := range prototype {
				bank.Phases[k%w.up] = append(bank.Phases[k%w.up], h)
			}
			f, err := dsp.NewPolyphase(bank)
			if err != nil {
				tb.Fatal(err)
			}
			ours := peer.NewJob("tipring", y, func() {
				for i := range samples / w.block {
					f.Process(y[i*outBlock:][:outBlock], x[i*inBlock:][:inBlock])
				}
			})
			return ours, peer.Filters(tb, prototype, w.up, w.down, inBlock, x)
		},
	}
}

// prototype returns a low-pass at up times the input rate. It is lopsided, so
// a peer that ran it backwards would not agree.
func (w firWork) prototype() []float32 {
	h := make([]float32, w.taps*w.up)
	for k := range h {
		t := 0.85 * math.Pi * (float64(k-len(h)/3) + 0.5) / float64(max(w.up, w.down))
		h[k] = float32(math.Sin(t) / t * math.Sin(math.Pi*(float64(k)+0.5)/float64(len(h))))
	}
	return h
}

// fmas is 0 for a filter that is long enough to run by transforms.
func (w firWork) fmas() int {
	if w.up == 1 && w.taps > 128*w.down {
		return 0
	}
	return w.taps * w.up / min(w.up, w.down)
}
