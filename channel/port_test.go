package channel_test

import (
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/g711"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
)

var (
	pcmTap  = channel.Tap{Point: channel.PCM, RateHz: 8000}
	lineTap = channel.Tap{Point: channel.Line, RateHz: 8000}
)

func ohms(text string) hybrid.Impedance {
	z, err := hybrid.ParseImpedance(text)
	if err != nil {
		panic(err)
	}
	return z
}

// card returns a typical port at 0 and −7 dBr.
func card() channel.Port {
	low, _ := dsp.Prototype{Family: dsp.Elliptic, Order: 5, EdgeHz: 3350, RippleDB: 0.1, StopDB: 35}.Lowpass()
	high, _ := dsp.Prototype{Family: dsp.Chebyshev, Order: 3, EdgeHz: 260, RippleDB: 0.05}.Highpass()
	return channel.Port{
		Nominal: ohms("etsi"), Hybrid: hybrid.Hybrid{Impedance: ohms("etsi"), Balance: ohms("etsi")},
		Input:           channel.Direction{Filters: []dsp.Roots{low, high}},
		Output:          channel.Direction{Filters: []dsp.Roots{low}, LevelDBr: -7},
		InputNoiseDBm0p: channel.DB(-76), OutputNoiseDBmp: channel.DB(-82),
	}
}

func onCable(port channel.Port, km float64, termination string) channel.End {
	cable, _ := hybrid.LookUpCable("0.5mm")
	sections := []hybrid.Section{{Cable: cable.Cable, LengthKm: km}}
	return channel.End{Port: port, Loop: hybrid.Loop{Sections: sections, Termination: ohms(termination)}}
}

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f, want %.3f ± %g", what, got, want, tolerance)
	}
}

func Example() {
	z, _ := hybrid.ParseImpedance("600")
	port := channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}, Output: channel.Direction{LevelDBr: -7}}
	stream, err := port.Terminated(z).Connect(channel.Wiring{
		In:  []channel.Tap{{Point: channel.PCM, RateHz: 8000}},
		Out: []channel.Tap{{Point: channel.Line, RateHz: 8000}},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	in, out := make([]float32, 8000), make([]float32, 8000)
	dsp.NewTone(1020, channel.ALaw.Peak(), 8000).Add(in)
	stream.Process([][]float32{out}, [][]float32{in}, 8000)

	sum := 0.0
	for _, x := range out[4000:] {
		sum += float64(x * x)
	}
	fmt.Printf("%.2f V\n", math.Sqrt(sum/4000)*port.FullScaleVolts())
	// Output: 0.35 V
}

// The codec's share of the echo is measured too, with the port matched.
func TestMeasuredEchoFollowsEquationI2(t *testing.T) {
	port := card()
	port.Hybrid.Balance = ohms("230 + 1040 || 160n")
	b, matched := measure.NewBench(1), port.Terminated(port.Hybrid.Impedance)
	out, in := b.Connect(matched, pcmTap, lineTap), b.Connect(matched, lineTap, pcmTap)
	codec := map[float64]complex128{}
	for _, hz := range measure.Range(300, 3400, 310) {
		codec[hz] = out.Gain(hz, -3).Value * in.Gain(hz, -3).Value * complex(dsp.Amplitude(-7), 0)
	}
	for _, termination := range []string{"600", "etsi", "usa", "open", "short"} {
		for _, km := range []float64{0, 0.5, 1.7, 4, 6} {
			end := onCable(port, km, termination)
			rig := b.Connect(end, pcmTap, pcmTap)
			for _, hz := range measure.Range(300, 3400, 310) {
				zt, zb, z2 := port.Hybrid.Impedance.At(hz), port.Hybrid.Balance.At(hz), end.Loop.InputImpedance(hz)
				want := 2 * zt / (zt + zb)
				if !cmplx.IsInf(z2) {
					want *= (z2 - zb) / (z2 + zt)
				}
				if dsp.AmplitudeDB(cmplx.Abs(want*codec[hz])) < -45 {
					continue
				}
				ratio, what := rig.Gain(hz, 0).Value/codec[hz]/want, fmt.Sprintf("%g km into %s at %g Hz", km, termination, hz)
				within(t, what+", dB", dsp.AmplitudeDB(cmplx.Abs(ratio)), 0, 0.1)
				within(t, what+", degrees", cmplx.Phase(ratio)*180/math.Pi, 0, 1)
			}
		}
	}
	if b.Err() != nil {
		t.Fatal(b.Err())
	}
}

// clip is a recording that can be read and written.
type clip []float32

func (c *clip) Read(dst []float32) (int, error) {
	n := copy(dst, *c)
	if *c = (*c)[n:]; n < len(dst) {
		return n, io.EOF
	}
	return n, nil
}

func (c *clip) Write(src []float32) error {
	*c = append(*c, src...)
	return nil
}

// pass pipes clips through a device.
func pass(t *testing.T, d channel.Device, w channel.Wiring, in ...clip) []clip {
	t.Helper()
	p, out := channel.Pipe{Device: d, Wiring: w}, make([]clip, len(w.Out))
	for i := range in {
		p.In = append(p.In, &in[i])
	}
	for i := range out {
		p.Out = append(p.Out, &out[i])
	}
	if err := p.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	return out
}

func wiring(in channel.Tap, out ...channel.Tap) channel.Wiring {
	return channel.Wiring{In: []channel.Tap{in}, Out: out, Seed: 1}
}

func levelOf(c clip) float64 {
	return measure.Recording{Samples: c, RateHz: 8000, Peak: channel.ALaw.Peak()}.Level()
}

func TestDigitalMilliwatt(t *testing.T) {
	for law, codes := range map[channel.Law][]byte{
		channel.ALaw:  {0x34, 0x21, 0x21, 0x34, 0xB4, 0xA1, 0xA1, 0xB4},
		channel.MuLaw: {0x1E, 0x0B, 0x0B, 0x1E, 0x9E, 0x8B, 0x8B, 0x9E},
	} {
		in := make(clip, 4000)
		for i := 0; i < len(in); i += len(codes) {
			g711.Law(law).DecodeFloat(in[i:i+len(codes)], codes)
		}
		within(t, "dBm0", measure.Recording{Samples: in, RateHz: 8000, Peak: law.Peak()}.Level(), 0, 0.01)
		port := card()
		port.Law, port.Output.LevelDBr = law, 0
		out := pass(t, port.Terminated(port.Nominal), wiring(pcmTap, lineTap), in)[0]
		rms := dsp.Amplitude(levelOf(out[800:3200])) * channel.ALaw.Peak() / math.Sqrt2
		within(t, "volts across ETSI's network", rms*port.FullScaleVolts(), 0.918, 0.002)
	}
}

func TestIdealEncoder(t *testing.T) {
	for _, c := range []struct {
		law               channel.Law
		faintDB, idleDBm0 float64
	}{{channel.ALaw, 29.4, -66.1}, {channel.MuLaw, 32.9, dsp.SilenceDB}} {
		port := card()
		port.Law, port.InputNoiseDBm0p, port.OutputNoiseDBmp = c.law, channel.DB(-110), channel.Level{}
		rig := measure.NewBench(1).Connect(port.Terminated(port.Nominal), lineTap, pcmTap)
		rig.WindowSeconds = 1
		within(t, "idle noise", rig.Send().Level(), c.idleDBm0, 0.05)
		for _, dBm0 := range []float64{0, -10, -20, -30} {
			within(t, "signal to distortion", rig.Send(measure.Tone(1020, dBm0)).SignalToDistortion(1020).Value, 41, 2)
		}
		within(t, "at −45 dBm0", rig.Send(measure.Tone(1020, -45)).SignalToDistortion(1020).Value, c.faintDB, 1)
	}
}

func TestOutputsAreAlignedAndAsLong(t *testing.T) {
	for _, rateHz := range []int{4000, 8000, 11025, 44100} {
		in, tap := make(clip, rateHz/10+3), channel.Tap{Point: channel.Line, RateHz: rateHz}
		in[rateHz/25] = 0.5
		outs := pass(t, card().Terminated(ohms("etsi")), wiring(tap, channel.Tap{Point: channel.TipRing, RateHz: rateHz}, pcmTap), in)
		within(t, "length at the port", float64(len(outs[0])), float64(len(in)), 0)
		within(t, "length at pcm", float64(len(outs[1])), float64(len(in))*8000/float64(rateHz), 0.5)
		for i, x := range outs[0] {
			within(t, "sample at the port", float64(x), float64(in[i]), 1e-3)
		}
	}
}

func recorded(t *testing.T, prompt string) clip {
	t.Helper()
	file, err := audio.Open(needs.Speech(t, prompt))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	samples := make(clip, file.Frames())
	n, _ := file.Read(samples)
	return samples[:n]
}

// bestMatch returns the greatest correlation of b with a delayed by up to 2 ms.
func bestMatch(a, b clip) (best float64) {
	for lag := range 16 {
		var ab, aa, bb float64
		for i, x := range a[:len(b)-16] {
			ab, aa, bb = ab+float64(x*b[i+lag]), aa+float64(x*x), bb+float64(b[i+lag]*b[i+lag])
		}
		best = max(best, ab/math.Sqrt(aa*bb))
	}
	return best
}

func TestRecordedSpeechPassesBothWays(t *testing.T) {
	speech, end := recorded(t, "hello-world"), onCable(card(), 1.7, "etsi")
	wide := channel.Tap{Point: channel.Line, RateHz: 44100}
	out := pass(t, end, wiring(pcmTap, lineTap, pcmTap, wide), speech)
	within(t, "likeness at the line", bestMatch(speech, out[0]), 1, 0.03)
	within(t, "loss to the line", levelOf(speech)-levelOf(out[0]), 7+1.3, 0.5)
	// Q.552 Figure I.11 gives 26.3 dB; speech weighs the low end, where it is less.
	within(t, "echo loss", levelOf(speech)-levelOf(out[1]), 26.3, 3)

	back := pass(t, end, wiring(wide, pcmTap), out[2])[0]
	within(t, "length from 44.1 kHz", float64(len(back)), float64(len(speech)), 0)
	// The high-pass takes a little of the voice's fundamental.
	within(t, "loss from the line", levelOf(out[0])-levelOf(back), 2, 1)
}

func TestFiveKilohertzComesOutAtThree(t *testing.T) {
	port, in := card(), make(clip, 64000)
	dsp.NewTone(5000, dsp.Amplitude(-3.14), 64000).Add(in)
	out := pass(t, port.Terminated(port.Nominal), wiring(channel.Tap{Point: channel.Line, RateHz: 64000}, pcmTap), in)[0]
	low := port.Input.Filters[0]
	within(t, "the alias", measure.Recording{Samples: out, RateHz: 8000, Peak: channel.ALaw.Peak()}.LevelAt(3000).Value,
		dsp.AmplitudeDB(cmplx.Abs(low.At(5000)/low.At(1020))), 0.3)
}
