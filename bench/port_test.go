package bench

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/bench/internal/spice"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/scenarios"
)

const (
	wideRateHz    = 256000
	portLoop      = "loop.length_km=3"
	portFrames    = second
	settleSeconds = 0.015
)

// The tones share no short period, so G.711's error is spread thin. Those from
// the line are faint, so that it does not hide the echo of the others.
var (
	pcmTones   = []spice.Tone{{Hz: 307, Peak: 0.2}, {Hz: 1021, Peak: 0.2}, {Hz: 3391, Peak: 0.2}}
	voiceTones = []spice.Tone{{Hz: 601, Peak: 0.01}, {Hz: 2003, Peak: 0.01}, {Hz: 3001, Peak: 0.01}}
	wideTones  = []spice.Tone{{Hz: 18253, Peak: 0.01}, {Hz: 71549, Peak: 0.01}} // Q.552 measures up to 72 kHz
)

// portWork is the default port on 3 km of loop, with pcm and line in, and pcm
// and port out. The setting is ngspice's fastest that agrees on these tones.
type portWork struct {
	band      string
	rateHz    int
	lineTones []spice.Tone
	setting   spice.Setting
	seconds   float64 // that ngspice simulates
}

var portWorks = []portWork{
	{"72kHz", wideRateHz, slices.Concat(voiceTones, wideTones), spice.Setting{Cells: 50, StepUs: 0.8}, 0.05},
	{"voice", wideRateHz, voiceTones, spice.Setting{Cells: 12, StepUs: 8}, 0.4},
	{"voice", second, voiceTones, spice.Setting{Cells: 12, StepUs: 8}, 0.4},
}

func portRows() (rows []row) {
	for _, w := range portWorks {
		rows = append(rows, row{
			name: fmt.Sprintf("Port/rate=%d/band=%s/block=160", w.rateHz, w.band), samples: portFrames, isFrames: true,
			agree: sameLevels,
			prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
				end := load(tb, scenarios.Default, portLoop).Near()
				if !peer.Linked {
					return w.tipring(tb, end), nil
				}
				return w.tipring(tb, end), []peer.Job{w.ngspice(tb, end)}
			},
		})
	}
	return append(rows, row{
		name: fmt.Sprintf("LoadedPort/rate=%d/block=160", wideRateHz), samples: portFrames, isFrames: true,
		prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
			return portWorks[0].tipring(tb, load(tb, scenarios.Default, loadedLoop...).Near()), nil
		},
	})
}

func connectPort(tb testing.TB, end channel.End, rateHz int) channel.Stream {
	pcm := channel.Tap{Point: channel.PCM, RateHz: second}
	return connect(tb, end, []channel.Tap{pcm, {Point: channel.Line, RateHz: rateHz}}, []channel.Tap{pcm, {Point: channel.TipRing, RateHz: rateHz}})
}

func (w portWork) tipring(tb testing.TB, end channel.End) peer.Job {
	sum := func(tones []spice.Tone, rateHz int) []float32 {
		x := make([]float32, portFrames*rateHz/second)
		for _, t := range tones {
			dsp.NewTone(t.Hz, t.Peak, rateHz).Add(x)
		}
		return x
	}
	in, out := [][]float32{sum(pcmTones, second), sum(w.lineTones, w.rateHz)}, [][]float32{sum(nil, second), sum(nil, w.rateHz)}
	read := func(y []float32, rateHz int, tones []spice.Tone) []float64 {
		seconds, values := make([]float64, len(y)), make([]float64, len(y))
		for i, v := range y {
			seconds[i], values[i] = float64(i)/float64(rateHz), float64(v)
		}
		return levels(seconds, values, tones)
	}
	return peer.Job{Name: "tipring", Run: streamed(connectPort(tb, end, w.rateHz), out, in, portFrames, 160), Output: func() []float64 {
		return slices.Concat(read(out[0], second, slices.Concat(pcmTones, voiceTones)), read(out[1], w.rateHz, slices.Concat(pcmTones, w.lineTones)))
	}}
}

func (w portWork) ngspice(tb testing.TB, end channel.End) peer.Job {
	var t spice.Transient
	return peer.Job{
		Name:        "ngspice",
		Run:         func() { t = spice.Circuit{End: end, PCM: pcmTones, Line: w.lineTones}.Run(tb, w.setting, w.seconds) },
		Nanoseconds: func() float64 { return 1e9 * t.AnalysisSeconds / (w.seconds * second) * portFrames },
		Output: func() []float64 {
			return slices.Concat(levels(t.Seconds, t.Encoder, slices.Concat(pcmTones, voiceTones)), levels(t.Seconds, t.Port, slices.Concat(pcmTones, w.lineTones)))
		},
	}
}

// levels returns the level of each tone in dB, once the circuit has settled.
// It takes samples at any times, so ngspice loses nothing to interpolation.
func levels(seconds, values []float64, tones []spice.Tone) (dB []float64) {
	first, _ := slices.BinarySearch(seconds, settleSeconds)
	span := seconds[len(seconds)-1] - settleSeconds
	for _, t := range tones {
		var sum complex128
		var weights float64
		for i := first; i < len(seconds); i++ {
			sin := math.Sin(math.Pi * (seconds[i] - settleSeconds) / span)
			weight := sin * sin * sin * sin * (seconds[i] - seconds[i-1])
			sum, weights = sum+cmplx.Rect(weight*values[i], 2*math.Pi*t.Hz*seconds[i]), weights+weight
		}
		dB = append(dB, dsp.AmplitudeDB(2*cmplx.Abs(sum)/weights))
	}
	return dB
}

func sameLevels(ours, theirs []float64) error {
	for i := range ours {
		if !(math.Abs(ours[i]-theirs[i]) <= 0.1) {
			return fmt.Errorf("level %d is %.3f dB, against tipring's %.3f dB", i, theirs[i], ours[i])
		}
	}
	return nil
}
