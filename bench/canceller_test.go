package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/scenarios"
)

const (
	second        = channel.FrameRateHz
	cancellerTaps = 256
)

// echoPaths are settings of the default scenario.
var echoPaths = []struct {
	name     string
	settings []string
}{
	{"0km-600", []string{"loop.length_km=0", "loop.termination=600"}},
	{"1km-open", []string{"loop.length_km=1", "loop.termination=open"}},
	{"3km-short", []string{"loop.length_km=3", "loop.termination=short"}},
	{"5.5km-H88-600", []string{"loop.length_km=5.5", "loop.loading=H88", "loop.termination=600"}},
}

// echoOf rounds far to a port's law, and returns its echo and that law.
func echoOf(tb testing.TB, settings []string, far []float32) ([]float32, channel.Law) {
	s := load(tb, scenarios.Default, settings...)
	pcm, law := []channel.Tap{{Point: channel.PCM, RateHz: second}}, s.Near().Port.Law
	stream := connect(tb, s.Near(), pcm, pcm)
	law.Quantise(far, far)
	flush := make([]float32, stream.LatencyFrames())
	send := slices.Concat(far, flush)
	stream.Process([][]float32{send}, [][]float32{slices.Concat(far, flush)}, len(send))
	return send[len(flush):], law
}

// cancellers returns tipring's canceller and the peers'. All write on the scale
// of 16-bit samples.
func cancellers(tb testing.TB, settings channel.LineCanceller, block int, send, far []float32) (peer.Job, []peer.Job) {
	settings.TailMs = cmp.Or(settings.TailMs, 1000*cancellerTaps/second)
	c, err := settings.New(1)
	if err != nil {
		tb.Fatal(err)
	}
	out := make([]float32, len(send))
	ours := peer.Job{Name: "tipring", Output: func() []float64 { return scaled[float64](out) }, Run: func() {
		copy(out, send)
		for i := 0; i < len(out); i += block {
			c.Cancel(out[i:i+block], far[i:i+block])
		}
	}}
	return ours, peer.Cancellers(tb, int(settings.TailMs*second/1000), scaled[int16](send), scaled[int16](far))
}

func scaled[T int16 | float64](x []float32) []T {
	y := make([]T, len(x))
	for i, v := range x {
		y[i] = T(32768 * v)
	}
	return y
}

// enhancement returns how far left lies below echo between two times, in dB.
func enhancement(echo, left []float64, fromSeconds, toSeconds float64) float64 {
	var before, after float64
	for i := int(fromSeconds * second); i < int(toSeconds*second); i++ {
		before, after = before+echo[i]*echo[i], after+left[i]*left[i]
	}
	return dsp.PowerDB(before / after)
}

// cancellerRows time 20 s of recorded speech. A converged canceller has heard it before.
// In the row "learning", the echo changes sign every two seconds but the last four.
func cancellerRows() (rows []row) {
	const seconds, frames = 20, 20 * second / 5120 * 5120 // whole blocks of every size
	for _, c := range []struct {
		name     string
		settings channel.LineCanceller
		block    int
	}{
		{"converged", channel.LineCanceller{TailMs: 32}, 160},
		{"converged", channel.LineCanceller{TailMs: 128}, 160},
		{"converged", channel.LineCanceller{TailMs: 256}, 160},
		{"converged", channel.LineCanceller{TailMs: 32}, 1},
		{"learning", channel.LineCanceller{TailMs: 32}, 160},
		{"learning", channel.LineCanceller{TailMs: 128}, 160},
		{"nlp", channel.LineCanceller{TailMs: 32, NLP: true, ComfortNoise: true}, 160},
	} {
		var send []float32
		rows = append(rows, row{
			name: fmt.Sprintf("Canceller/taps=%g/%s/block=%d", 8*c.settings.TailMs, c.name, c.block), samples: frames,
			prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
				far := prompt(tb, "demo-instruct", seconds, -6)[:frames]
				send, _ = echoOf(tb, echoPaths[1].settings, far)
				for i := range send {
					if c.name == "learning" && i/(2*second)%2 == 1 && i < 14*second {
						send[i] = -send[i]
					}
				}
				return cancellers(tb, c.settings, c.block, send, far)
			},
			agree: func(ours, theirs []float64) error {
				echo := scaled[float64](send)
				a, b := enhancement(echo, ours, 18, 19.8), enhancement(echo, theirs, 18, 19.8)
				if !(a >= 20 && b >= 20) {
					return fmt.Errorf("it takes off %.1f dB and tipring %.1f dB; want 20 dB of each", b, a)
				}
				return nil
			},
		})
	}
	return append(rows, row{
		name: fmt.Sprintf("Canceller/taps=%d/fading/block=160", cancellerTaps), samples: seconds * second,
		prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
			far, send := voice(seconds*second, second), make([]float32, seconds*second)
			fade(far)
			for i := range far {
				send[i] = far[i] / 4
			}
			ours, _ := cancellers(tb, channel.LineCanceller{NLP: true, ComfortNoise: true}, 160, send, far)
			return ours, nil
		},
	})
}

func prompt(tb testing.TB, name string, seconds int, gainDB float64) []float32 {
	file, err := audio.Open(needs.Speech(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	x := make([]float32, seconds*second)
	if _, err := file.Read(x); err != nil {
		tb.Fatal(err)
	}
	gain := float32(dsp.Amplitude(gainDB))
	for i := range x {
		x[i] *= gain
	}
	return x
}

// BenchmarkERLE times nothing. For each path it reports the worst of five
// recorded prompts, with the laws in turn; docs/canceller.md gives the method.
func BenchmarkERLE(b *testing.B) {
	for _, gainDB := range []float64{0, -10} {
		for _, path := range echoPaths {
			b.Run(fmt.Sprintf("speech=%gdB/%s", gainDB, path.name), func(b *testing.B) {
				b.ReportMetric(0, "ns/op")
				for unit, dB := range depths(b, path.settings, gainDB) {
					worst := slices.Min(dB)
					if strings.Contains(unit, "loss") {
						worst = slices.Max(dB)
					}
					b.ReportMetric(worst, unit+"-dB")
				}
			})
		}
	}
}

// depths returns each figure of each canceller, for each prompt.
func depths(tb testing.TB, path []string, gainDB float64) map[string][]float64 {
	prompts := []string{"demo-instruct", "demo-congrats", "priv-callee-options", "basic-pbx-ivr-main", "demo-echotest"}
	figures := map[string][]float64{}
	record := func(unit string, dB float64) { figures[unit] = append(figures[unit], dB) }
	for i, name := range prompts {
		far := prompt(tb, name, 9, gainDB)
		single, law := echoOf(tb, append([]string{"port.law=" + []string{"a", "mu"}[i%2]}, path...), far)
		double := slices.Concat(make([]float32, 4*second), prompt(tb, prompts[(i+1)%len(prompts)], 5, gainDB))
		for i, x := range single {
			double[i] += x
		}
		law.Quantise(double, double)
		echo, send := scaled[float64](single), scaled[float64](double)
		record("return-loss", enhancement(scaled[float64](far), echo, 0, 9))

		alone := outputs(tb, single, far)
		for who, left := range alone {
			record(who+"-2s", enhancement(echo, left, 1.5, 2))
			record(who+"-steady", enhancement(echo, left, 4, 9))
		}
		// The near talker can be subtracted only where it passes unchanged, and speexdsp filters it.
		left := outputs(tb, double, far)["tipring"]
		for i := range left {
			left[i] += echo[i] - send[i]
		}
		record("tipring-talk-loss", enhancement(echo, alone["tipring"], 4, 9)-enhancement(echo, left, 4, 9))
	}
	return figures
}

// outputs runs a new canceller of each kind, and returns what it leaves by name.
func outputs(tb testing.TB, send, far []float32) map[string][]float64 {
	ours, peers := cancellers(tb, channel.LineCanceller{}, 160, send, far)
	left := map[string][]float64{}
	for _, job := range append(peers, ours) {
		job.Run()
		left[job.Name] = job.Output()
	}
	return left
}
