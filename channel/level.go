package channel

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/g711"
)

// ReferenceHz is where levels are defined and gains are trimmed.
const ReferenceHz = 1020

// zeroDBmPeak is the peak of a 0 dBm sine at an analogue point.
var zeroDBmPeak = dsp.Amplitude(-3.14)

// Level is a level in decibels that may be off, as its zero value is.
type Level struct {
	On bool
	DB float64
}

// DB returns a level that is on.
func DB(dB float64) Level { return Level{On: true, DB: dB} }

func (l Level) amplitude() float64 {
	if !l.On {
		return 0
	}
	return dsp.Amplitude(l.DB)
}

// Law is a companding law of ITU-T G.711.
type Law uint8

// The two laws.
const (
	ALaw  = Law(g711.ALaw)
	MuLaw = Law(g711.MuLaw)
)

// String returns "A-law" or "µ-law".
func (l Law) String() string {
	switch l {
	case ALaw:
		return "A-law"
	case MuLaw:
		return "µ-law"
	}
	return fmt.Sprintf("Law(%d)", uint8(l))
}

// Peak returns the peak of a 0 dBm0 sine at a digital point (G.711 clause 4).
func (l Law) Peak() float64 {
	if l == MuLaw {
		return 8159.0 / 8192 * dsp.Amplitude(-3.17)
	}
	return dsp.Amplitude(-3.14)
}

// Quantise encodes src and decodes it into dst, which may be src. µ-law's
// negative zero is −0.0, so that every code keeps a value of its own.
func (l Law) Quantise(dst, src []float32) {
	switch {
	case l > MuLaw:
		panic(fmt.Sprintf("channel: Quantise was given %v; use ALaw or MuLaw", l))
	case len(dst) < len(src):
		panic(fmt.Sprintf("channel: Quantise was given room for %d of %d samples; make dst as long as src", len(dst), len(src)))
	}
	g711.Law(l).Quantise(dst, src)
}

// step is the law's smallest step.
func (l Law) step() float64 {
	if l == MuLaw {
		return 8.0 / 32768
	}
	return 16.0 / 32768
}

// FullScaleVolts returns the voltage that a sample of 1 stands for at the
// port's analogue points.
func (p Port) FullScaleVolts() float64 {
	return math.Sqrt(2*1e-3*cmplx.Abs(p.Nominal.At(ReferenceHz))) / zeroDBmPeak
}
