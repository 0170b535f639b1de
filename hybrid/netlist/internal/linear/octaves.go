package linear

import (
	"math"
	"sync"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/sparse"
)

// A large network is solved at a few frequencies in each octave, and Chebyshev's
// series gives the rest. An octave where that series does not die away is halved.
const (
	firstOctave, lastOctave = 2, 24 // in powers of two hertz
	terms                   = 16
	mostHalvings            = 6
	seriesError             = 1e-10
)

type octaves struct {
	solve  func(hz float64) hybrid.Terminals
	panels [lastOctave - firstOctave]panel
}

// panel is a stretch of log frequency: a series, or two halves, or neither.
type panel struct {
	once   sync.Once
	series *[terms]nine
	halves *[2]panel
}

type nine [9]complex128

func pack(t hybrid.Terminals) (v nine) {
	for i, g := range []hybrid.Gains{t.Transverse, t.Longitudinal, t.Encoder} {
		// Over the bridge's ohms, all nine are on one scale.
		v[3*i], v[3*i+1], v[3*i+2] = g.PerVolt*hybrid.BridgeOhms, g.PerAmpere.Transverse, g.PerAmpere.Longitudinal
	}
	return v
}

func (v *nine) unpack() hybrid.Terminals {
	row := func(i int) hybrid.Gains {
		return gains(sparse.Triple{v[i] * (1.0 / hybrid.BridgeOhms), v[i+1], v[i+2]})
	}
	return hybrid.Terminals{Transverse: row(0), Longitudinal: row(3), Encoder: row(6)}
}

func newOctaves(solve func(hz float64) hybrid.Terminals) *octaves { return &octaves{solve: solve} }

func (o *octaves) at(hz float64) hybrid.Terminals {
	u := math.Log2(hz)
	if !(u >= firstOctave && u < lastOctave) {
		return o.solve(hz)
	}
	p, start, width := &o.panels[int(u)-firstOctave], math.Floor(u), 1.0
	for {
		p.once.Do(func() { o.fit(p, start, width) })
		if p.series != nil {
			return p.sum(2*(u-start)/width - 1)
		}
		if p.halves == nil {
			return o.solve(hz)
		}
		half := 0
		if width /= 2; u >= start+width {
			half, start = 1, start+width
		}
		p = &p.halves[half]
	}
}

func (o *octaves) fit(p *panel, start, width float64) {
	var series [terms]nine
	for k := range terms {
		angle := math.Pi * (float64(k) + 0.5) / terms
		values := pack(o.solve(math.Exp2(start + width*(1+math.Cos(angle))/2)))
		for n := range series {
			weight := complex(math.Cos(float64(n)*angle)*min(float64(n+1), 2)/terms, 0)
			for i, value := range values {
				series[n][i] += weight * value
			}
		}
	}
	for i, mean := range series[0] {
		if tail := sparse.Magnitude(series[terms-1][i]) + sparse.Magnitude(series[terms-2][i]); !(tail <= seriesError*(sparse.Magnitude(mean)+hybrid.BridgeOhms)) {
			if width > 1.0/(1<<mostHalvings) {
				p.halves = new([2]panel)
			}
			return
		}
	}
	p.series = &series
}

func (p *panel) sum(x float64) hybrid.Terminals {
	var v nine
	for n, now, before := 0, 1.0, x; n < terms; n, now, before = n+1, 2*x*now-before, now {
		for i, c := range &p.series[n] {
			v[i] += complex(now*real(c), now*imag(c))
		}
	}
	return v.unpack()
}
