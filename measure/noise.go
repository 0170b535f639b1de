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
