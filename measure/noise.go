package measure

import "github.com/tipring/tipring/dsp"

// IdleNoise reads the first output with a psophometer while every input is
// silent, in dBm0p. It reports the C-message reading beside it.
func (r *Rig) IdleNoise() []Point {
	r.Play()
	r.Wait(r.SettleSeconds)
	idle := r.Record(4)[0].Spectrum()
	cMessage := idle.Weighted(CMessage)
	if cMessage > dsp.SilenceDB {
		cMessage += DBrnOffset
	}
	r.bench.Report("C-message", cMessage, "dBrnC0")
	return Single(0, Reading{Value: idle.Weighted(Psophometric)})
}

// ImpulseCounter counts the times that a signal passes the peak of a sine at a
// threshold level. As in ITU-T O.71, it is deaf for 125 ms after each.
type ImpulseCounter struct {
	ThresholdDBm0 float64
	Count         int
	deaf          int // samples left
}

// Take counts the impulses in the next stretch of the signal.
func (c *ImpulseCounter) Take(r Recording) {
	threshold := float32(r.Peak * dsp.Amplitude(c.ThresholdDBm0))
	i := c.deaf
	for ; i < len(r.Samples); i++ {
		if x := r.Samples[i]; x > threshold || x < -threshold {
			c.Count++
			i += r.RateHz/8 - 1
		}
	}
	c.deaf = i - len(r.Samples)
}
