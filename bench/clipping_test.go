package bench

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/bench/internal/spice"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

const railsCard = "../scenarios/testdata/large-signal/rails.cir"

// BenchmarkClipping times a card whose encoder's amplifier clips by 6 dB all the time.
// ngspice has a step of 16 µs, with which the tone and its third harmonic are within 0.1 dB. With 32 µs they are not.
func BenchmarkClipping(b *testing.B) {
	const hz, dBm0, stepUs, seconds = 1021, 5.5, 16, 0.25
	port := load(b, railsCard, "port.nominal_impedance=600", "port.output_noise_dbmp=off").Near().Port
	end, tones := port.Terminated(hybrid.Resistor(600)), []spice.Tone{{Hz: hz}, {Hz: 3 * hz}}
	line, err := channel.Input(end, channel.Line)
	text, readErr := os.ReadFile(railsCard)
	if err != nil || readErr != nil {
		b.Fatal(err, readErr)
	}

	in, out := make([]float32, second), make([]float32, second)
	dsp.NewTone(hz, line.InPeak*dsp.Amplitude(dBm0), second).Add(in)
	stream := connect(b, end, []channel.Tap{{Point: channel.Line, RateHz: second}}, []channel.Tap{{Point: channel.Pin, RateHz: second}})
	var t spice.Transient
	netlist := strings.TrimSuffix(string(text), ".end\n") + fmt.Sprintf(
		"Vdac dac 0 0\nVline emf ring sin(0 %g %d)\nRline emf tip 600\n.options acct noinit\n.save v(tip) v(adc)\n.tran %[3]gu %[4]g 0 %[3]gu\n.end\n",
		2*line.InPeak*dsp.Amplitude(dBm0)*port.FullScaleVolts(), hz, float64(stepUs), seconds)
	ns := fastest(b, []peer.Job{
		{Run: streamed(stream, [][]float32{out}, [][]float32{in}, second, 160)},
		{Run: func() { t = spice.Run(b, netlist) }, Nanoseconds: func() float64 { return 1e9 * t.AnalysisSeconds / seconds }},
	})

	times, volts := make([]float64, second), make([]float64, second)
	for i, y := range out {
		times[i], volts[i] = float64(i)/second, float64(y)/port.Law.Peak()*math.Sqrt2*1.2276
	}
	if err := sameLevels(levels(times, volts, tones), levels(t.Seconds, t.Encoder, tones)); err != nil {
		b.Error(err)
	}
	b.ReportMetric(ns[0], "ns/op")
	b.ReportMetric(ns[1]/ns[0], "x-ngspice")
	b.ReportMetric(1e9/ns[0], "x-real-time")
}

// BenchmarkCanClip times the card that can clip beside the transformer card, which cannot.
func BenchmarkCanClip(b *testing.B) {
	beside := func(name string, job func(b *testing.B, scenario string) peer.Job) {
		b.Run(name, func(b *testing.B) {
			ns := fastest(b, []peer.Job{job(b, "single-rail"), job(b, "transformer")})
			b.ReportMetric(ns[0], "ns/op")
			b.ReportMetric(ns[0]/ns[1], "x-linear")
		})
	}
	beside("stream", func(b *testing.B, scenario string) peer.Job {
		in, out := [][]float32{make([]float32, second), make([]float32, second)}, [][]float32{make([]float32, second), make([]float32, second)}
		for i, t := range slices.Concat(pcmTones[1:2], voiceTones) {
			dsp.NewTone(t.Hz, t.Peak, second).Add(in[min(i, 1)])
		}
		return peer.Job{Run: streamed(connectPort(b, load(b, scenario, portLoop).Near(), second), out, in, second, 160)}
	})
	beside("suite", func(b *testing.B, scenario string) peer.Job { return timedOnce(wholeSuite(b, scenario)) })
}
