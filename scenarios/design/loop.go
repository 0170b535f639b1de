// Package design computes what a port's designer wants to know before any test:
// a loop's echo and sidetone ([NewLoop]), and the best balance for a set of loops
// ([NewBalance]). It uses closed forms, and simulates nothing.
package design

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure/call"
)

// Loop is an end at several lengths.
type Loop struct {
	Method string    `json:"method"`
	PadsDB float64   `json:"pads_db"`
	Rows   []LoopRow `json:"rows"`
	Talks  bool      `json:"-"` // there is a telephone on the line
}

// LoopRow is one length of a loop. Its echo and stability losses hold the pads.
type LoopRow struct {
	LengthKm            float64     `json:"length_km"`
	LossDB              float64     `json:"loss_db"`      // the loop's own, at 1000 Hz between 600 Ω ends
	EchoLossDB          float64     `json:"echo_loss_db"` // Q.552 equation I-11
	SidetoneLossDB      float64     `json:"sidetone_loss_db"`
	EchoLossIntegralDB  float64     `json:"echo_loss_integral_db"` // G.122 4.2
	EchoLossTrapezoidDB float64     `json:"echo_loss_trapezoid_db"`
	EchoLossTabulatedDB float64     `json:"echo_loss_tabulated_db"`
	StabilityLossDB     float64     `json:"stability_loss_db"`
	StabilityHz         float64     `json:"stability_hz"`
	LoudnessDB          float64     `json:"slr_plus_rlr_db"`
	TELRdB              float64     `json:"telr_db"`
	STMRdB              float64     `json:"stmr_db"`
	LSTRdB              float64     `json:"lstr_db"`
	LSTRPass            bool        `json:"lstr_pass"` // Q.552 I.5
	Points              []LoopPoint `json:"points"`
}

// LoopPoint is a loop at one frequency.
type LoopPoint struct {
	Hz float64 `json:"hz"`
	Ohms
	BalanceReturnLossDB float64 `json:"balance_return_loss_db"`
	ReflectionRe        float64 `json:"reflection_re"` // against the port's impedance
	ReflectionIm        float64 `json:"reflection_im"`
}

// Ohms is an impedance at one frequency.
type Ohms struct {
	Re float64 `json:"re_ohm"`
	Im float64 `json:"im_ohm"`
}

// openOhms stands for an open circuit, since JSON has no infinity.
const openOhms = 1e12

// OhmsOf returns z in finite numbers.
func OhmsOf(z complex128) Ohms {
	if cmplx.IsInf(z) {
		return Ohms{Re: openOhms}
	}
	return Ohms{real(z), imag(z)}
}

// String prints the impedance to a tenth of an ohm.
func (z Ohms) String() string {
	switch {
	case z.Re == openOhms:
		return "open"
	case z.Im <= -0.05:
		return fmt.Sprintf("%.1f - j%.1f", z.Re, -z.Im)
	}
	return fmt.Sprintf("%.1f + j%.1f", z.Re, max(z.Im, 0))
}

// computed tells the design commands' results from measurements.
const computed = "computed"

var (
	// pointsHz holds Q.552 Table I.1, G.122 Table B.1 and the reference frequency.
	pointsHz  = []float64{200, 250, 300, 315, 400, 500, 630, 800, 1000, channel.ReferenceHz, 1250, 1500, 1600, 2000, 2500, 3000, 3150, 3400, 4000}
	tableB1Hz = []float64{300, 500, 800, 1000, 1500, 2000, 2500, 3000, 3400}
)

// MarksHz returns the frequencies that are marked on the figures of Q.552 Appendix I.
func MarksHz() []float64 { return []float64{300, 500, 1000, 2000, 3400} }

// NewLoop computes an end with its loop at each length, or as it is without any.
func NewLoop(end channel.End, lengthsKm []float64) (Loop, error) {
	l := Loop{Method: computed, PadsDB: padsDB(end.Port), Talks: talks(end)}
	loop := end.Loop
	if len(lengthsKm) == 0 {
		lengthsKm = []float64{end.Loop.PathKm()}
	}
	for _, km := range lengthsKm {
		var err error
		if end.Loop, err = loop.Stretched(km); err != nil {
			return l, err
		}
		row, err := newLoopRow(end, km)
		if err != nil {
			return l, err
		}
		l.Rows = append(l.Rows, row)
	}
	return l, nil
}

func newLoopRow(end channel.End, km float64) (LoopRow, error) {
	loop, t := end.WholeLoop(), end.Port.Transhybrid()
	if err := cmp.Or(end.CheckStability(), t.Validate(hybrid.Population{{Loop: loop, Weight: 1}})); err != nil {
		return LoopRow{}, fmt.Errorf("on %.6g km, %w", km, err)
	}
	path := t.EchoPath(loop)
	var lossesDB []float64
	for _, hz := range tableB1Hz {
		lossesDB = append(lossesDB, lossDB(path(hz)))
	}
	tabulated, err := hybrid.EchoLossTabulated(tableB1Hz, lossesDB)
	stability, stabilityHz := hybrid.StabilityLoss(path)
	r := LoopRow{
		LengthKm: km, LossDB: end.Loop.InsertionLoss(600, 1000), EchoLossDB: hybrid.EchoLoss(path), SidetoneLossDB: SidetoneLossDB(end),
		EchoLossIntegralDB:  hybrid.EchoLossIntegral(path),
		EchoLossTrapezoidDB: hybrid.EchoLossTrapezoid(path, 10),
		EchoLossTabulatedDB: tabulated,
		StabilityLossDB:     stability, StabilityHz: stabilityHz, LoudnessDB: loudnessDB(end),
	}
	r.TELRdB = plus(r.EchoLossDB, r.LoudnessDB)                                  // I-8
	r.STMRdB = plus(r.SidetoneLossDB, end.Telephone.SLRdB+end.Telephone.RLRdB-1) // I-9
	r.LSTRdB = plus(r.STMRdB, end.Telephone.DFactorDB)                           // I-10
	r.LSTRPass = r.LSTRdB > call.LeastLSTRdB
	for _, hz := range pointsHz {
		z := loop.InputImpedance(hz)
		reflection := hybrid.Reflection(z, t.Hybrid.Impedance.At(hz))
		r.Points = append(r.Points, LoopPoint{hz, OhmsOf(z), ReturnLossDB(t, z, hz), real(reflection), imag(reflection)})
	}
	return r, err
}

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
