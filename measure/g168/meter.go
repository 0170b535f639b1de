package g168

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/stats"
)

// meter is the level meter of 6.4.1.2.1: a band-pass, a squarer and one pole of 35 ms.
type meter struct {
	band    []float32 // the signal after the band-pass
	zeroDBm float64   // the power of 0 dBm0
	at      int
	power   float64
}

func newMeter(samples []float32, law channel.Law) *meter {
	filter, _ := dsp.NewFIR(meterTaps) // its taps are finite
	band := make([]float32, len(samples))
	filter.Process(band, samples)
	return &meter{band: band, zeroDBm: law.Peak() * law.Peak() / 2}
}

// silenceDBm0 is the end of the meter's scale.
const silenceDBm0 = -100

func (m *meter) dBm0(power float64) float64 { return max(dsp.PowerDB(power/m.zeroDBm), silenceDBm0) }

// highest runs the meter on to a sample, and returns its highest reading on the way.
func (m *meter) highest(to int) float64 {
	const keepNormal = 1e-30
	rate := 1 - math.Exp(-1/(0.035*second))
	power, most := m.power, 0.0
	for _, x := range m.band[m.at:to] {
		if power = (1-rate)*power + (rate*float64(x)*float64(x) + keepNormal); power > most {
			most = power
		}
	}
	m.at, m.power = to, power
	return m.dBm0(most)
}

// mean returns the mean level between two samples.
func (m *meter) mean(from, to int) float64 {
	return m.dBm0(stats.SumOfSquares(m.band[from:to]) / float64(to-from))
}
