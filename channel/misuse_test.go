package channel_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/samples/samplestest"
)

func connect(t *testing.T, d channel.Device, in channel.Tap, out ...channel.Tap) channel.Stream {
	t.Helper()
	s, err := d.Connect(channel.Wiring{In: []channel.Tap{in}, Out: out})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func sine(n int) []float32 {
	x := make([]float32, n)
	dsp.NewTone(1020, 0.1, 8000).Add(x)
	return x
}

func TestOneBufferMayBeInputAndOutput(t *testing.T) {
	const frames = 3000
	voice := channel.Tap{Point: fdm.Voice(1), RateHz: 8000}
	for name, c := range map[string]struct {
		device  channel.Device
		in, out channel.Tap
		offset  int
	}{
		"end":           {channel.Default(), pcmTap, lineTap, 0},
		"terminal":      {fdm.Default(), voice, voice, 0},
		"faster output": {channel.Default(), pcmTap, channel.Tap{Point: channel.Line, RateHz: 16000}, 0},
		"shifted":       {channel.Default(), lineTap, pcmTap, 7},
	} {
		want := make([]float32, c.out.Samples(0, frames))
		connect(t, c.device, c.in, c.out).Process([][]float32{want}, [][]float32{sine(frames)}, frames)
		one := sine(c.offset + len(want))
		s, out, in := connect(t, c.device, c.in, c.out), [][]float32{one[c.offset:]}, [][]float32{one}
		if s.Process(out, in, frames); !slices.Equal(out[0], want) || slices.Max(want) < 0.01 {
			t.Errorf("%s: one buffer differs from two, whose peak is %g", name, slices.Max(want))
		}
		if n := testing.AllocsPerRun(1, func() { s.Process(out, in, frames) }); n > 0 {
			t.Errorf("%s: %g allocations", name, n)
		}
	}
}

func TestMisuseIsNamed(t *testing.T) {
	voice := channel.Tap{Point: fdm.Voice(1), RateHz: 8000}
	end, terminal := connect(t, channel.Default(), pcmTap, lineTap, pcmTap), connect(t, fdm.Default(), voice, voice)
	canceller, _ := channel.LineCanceller{TailMs: 16}.New(1)
	short, a, b := make([]float32, 10, 160), sine(160), sine(160)
	for want, misuse := range map[string]func(){
		"10 samples for input 0":  func() { end.Process([][]float32{a, b}, [][]float32{short}, 160) },
		"10 samples for output 0": func() { terminal.Process([][]float32{short}, [][]float32{a}, 160) },
		"0 input buffers":         func() { end.Process([][]float32{a, b}, nil, 160) },
		"outputs 0 and 1":         func() { end.Process([][]float32{a, a}, [][]float32{b}, 160) },
		"-1 frames":               func() { end.Process(nil, nil, -1) },
		"10 samples received":     func() { canceller.Cancel(a, short) },
		"room for 10 of 160":      func() { channel.ALaw.Quantise(short, a) },
		"Law(2)":                  func() { channel.Law(2).Quantise(a, a) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("the panic is %q, want %q in it", got, want)
				}
			}()
			misuse()
		}()
	}
}

type collector []float32

func (c *collector) Write(src []float32) error {
	*c = append(*c, src...)
	return nil
}

func TestPipeTakesShortReads(t *testing.T) {
	run := func(r channel.Reader) (out collector, err error) {
		err = channel.Pipe{
			Device: channel.Default(), Wiring: channel.Wiring{In: []channel.Tap{pcmTap}, Out: []channel.Tap{lineTap}},
			In: []channel.Reader{r}, Out: []channel.Writer{&out},
		}.Run(t.Context())
		return out, err
	}
	want, _ := run(&samplestest.Trickle{Samples: sine(8000), Most: 8000})
	for _, most := range []int{1, 100} {
		if got, err := run(&samplestest.Trickle{Samples: sine(8000), Most: most}); err != nil || len(got) != 8000 || !slices.Equal(got, want) {
			t.Errorf("reads of %d: %d samples, %v", most, len(got), err)
		}
	}
	for want, r := range map[string]channel.Reader{"io.EOF": &samplestest.Trickle{Samples: sine(1)}, "is nil": nil} {
		if _, err := run(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q in it", err, want)
		}
	}
}
