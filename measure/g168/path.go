package g168

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// model is an echo path of Annex D.
type model struct {
	noiseFactor float64 // gives CSS and noise no loss
	toneFactor  float64 // one over the peak gain
	leastERLdB  float64
	taps        []int32
}

// Models is how many echo paths Annex D has. They are numbered from 1.
const Models = len(models)

// Case is the conditions of one trial.
type Case struct {
	// LevelDBm0 is the active level at Rin.
	LevelDBm0 float64
	// Model is one of Annex D's paths, or 0 for the port and loop of the [Spec].
	Model int
	// ERLdB and DelayMs are the model's. With a port, they are those of the models that it changes to and from.
	ERLdB, DelayMs float64
}

func (c Case) report(b *measure.Bench, pathless bool) {
	if b.Report("at", c.LevelDBm0, "dBm0"); pathless {
		return
	}
	if c.Model == 0 {
		b.Choose("path", "port")
		return
	}
	b.Choose("path", fmt.Sprint(c.Model))
	b.Report("ERL", max(c.ERLdB, models[c.Model-1].leastERLdB), "dB")
	b.Report("delay", c.DelayMs, "ms")
}

// next is the case after a change of path.
func (c Case) next(erlDB float64) Case {
	c.Model = c.Model%Models + 1
	c.ERLdB = max(erlDB, models[c.Model-1].leastERLdB)
	return c
}

// erlDB is the loss that CSS meets on a case's path.
func (s Spec) erlDB(c Case) (float64, error) {
	if c.Model > 0 {
		return max(c.ERLdB, models[c.Model-1].leastERLdB), nil
	}
	rin := make([]float32, frames(singleSeconds))
	s.fill(rin, c.talk())
	echo, err := s.echo(c, rin, false)
	level := func(samples []float32) float64 { return measure.Recording{Samples: samples, Peak: 1}.Level() }
	return level(rin) - level(echo), err
}

// response is 10^(−ERL/20)·K·m(k), without the delay.
func (m model) response(erlDB float64, forTones bool) []float32 {
	factor := m.noiseFactor
	if forTones {
		factor = m.toneFactor
	}
	taps := make([]float32, len(m.taps))
	for k, tap := range m.taps {
		taps[k] = float32(dsp.Amplitude(-max(erlDB, m.leastERLdB)) * factor * float64(tap))
	}
	return taps
}

// echo returns what a case's path makes of rin.
func (s Spec) echo(c Case, rin []float32, forTones bool) ([]float32, error) {
	if c.Model > 0 {
		filter, err := dsp.NewPolyphase(dsp.Bank{
			Phases: [][]float32{models[c.Model-1].response(c.ERLdB, forTones)}, InRateHz: 1, OutRateHz: 1, Delay: frames(c.DelayMs / 1000),
		})
		if err != nil {
			return nil, err
		}
		echo := make([]float32, len(rin))
		filter.Process(echo, rin)
		return echo, nil
	}
	pcm := []channel.Tap{{Point: channel.PCM, RateHz: second}}
	stream, err := quiet(s.End).Connect(channel.Wiring{In: pcm, Out: pcm})
	if err != nil {
		return nil, err
	}
	echo := make([]float32, len(rin)+stream.LatencyFrames())
	copy(echo, rin)
	stream.Process([][]float32{echo}, [][]float32{echo}, len(echo))
	return echo[stream.LatencyFrames():], nil
}

// quiet leaves an end its echo alone. Figure 9 lies at the level of a port's own
// noise, and the tests that want noise add their own.
func quiet(e channel.End) channel.End {
	e.NewCanceller, e.Changes, e.Noise = nil, nil, channel.LineNoise{}
	e.Port.InputNoiseDBm0p, e.Port.OutputNoiseDBmp, e.Port.Ripple, e.Port.Spur = channel.Level{}, channel.Level{}, channel.Ripple{}, channel.Spur{}
	return e
}
