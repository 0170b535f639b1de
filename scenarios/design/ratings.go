package design

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// padsDB returns the port's two matched losses, Lt + Lr of Q.552 equation I-1.
func padsDB(p channel.Port) float64 {
	return math.Round(lossDB(p.Transhybrid().Matched(channel.ReferenceHz))*1e9) / 1e9
}

// ReturnLossDB is the balance return loss: that of the echo, less the matched losses.
func ReturnLossDB(t hybrid.Transhybrid, lineOhms complex128, hz float64) float64 {
	return lossDB(t.Echo(lineOhms, hz) / t.Matched(hz))
}

// plus adds to a loss, and leaves an infinite one as it reads.
func plus(lossDB, moreDB float64) float64 {
	if lossDB >= -dsp.SilenceDB {
		return lossDB
	}
	return min(lossDB+moreDB, -dsp.SilenceDB)
}

func lossDB(gain complex128) float64 { return 0 - dsp.AmplitudeDB(cmplx.Abs(gain)) }

// talks reports whether there is a telephone on the line.
func talks(end channel.End) bool {
	return !end.Telephone.OnHook && !end.Loop.Termination.IsOpen() && !end.Loop.Termination.IsShort()
}

// SidetoneLossDB is the telephone's, by Q.552 equation I-11. It is infinite without one.
func SidetoneLossDB(end channel.End) float64 {
	if !talks(end) {
		return -dsp.SilenceDB
	}
	set := hybrid.Hybrid{Impedance: end.Loop.Termination, Balance: end.Telephone.Balance}
	line := hybrid.Loop{Sections: end.Loop.Sections, Termination: end.Telephone.Extension}
	return hybrid.SidetoneLoss(set.SidetonePath(line, end.Port.Impedance()))
}

// loudnessDB returns SLR + RLR at the 0 dBr points: those of the set, the pads,
// and the loop's loss each way at the reference frequency (Q.552 I.8.4.2).
func loudnessDB(end channel.End) float64 {
	if !talks(end) {
		return -dsp.SilenceDB
	}
	fromPort, fromLine := end.WholeLoop().Solve(end.Port.Impedance(), channel.ReferenceHz)
	// An extension takes its share of what the telephone sends.
	share := hybrid.Hybrid{Impedance: end.Loop.Termination, Balance: end.Telephone.Extension}.Expected(channel.ReferenceHz)
	return plus(lossDB(2*fromPort.Line*2*fromLine.Port*share), end.Telephone.SLRdB+end.Telephone.RLRdB+padsDB(end.Port))
}
