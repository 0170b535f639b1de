package netlist

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"sync"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
	"github.com/tipring/tipring/hybrid/netlist/internal/ngspice"
	"github.com/tipring/tipring/hybrid/netlist/internal/realtime"
	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/internal/identity"
	"github.com/tipring/tipring/internal/largesignal"
)

// Route is the way to a circuit's answer to large signals.
type Route int

// The routes.
const (
	Linear  Route = iota // nothing in it can clip
	BuiltIn              // it clips sample by sample
	Ngspice              // only steady tones see it clip
)

// Route returns the way that the circuit takes.
func (c *Circuit) Route() Route { return c.route }

func routeOf(p *flat.Port) Route {
	switch {
	case p.Linear():
		return Linear
	case realtime.Takes(p):
		return BuiltIn
	}
	return Ngspice
}

// fittedLines serves every circuit, since a sweep puts many on one line.
var fittedLines = memo[identity.Key, func() (*realtime.Line, error)]{most: 256}

// Model is for package channel. It returns what the non-linear parts of a circuit on the [BuiltIn] route see on a line.
func (c *Circuit) Model(l *hybrid.Line) (*largesignal.Model, error) {
	key := identity.Of(l)
	return once(&c.models, key, func() (*largesignal.Model, error) {
		line, err := once(&fittedLines, key, func() (*realtime.Line, error) { return realtime.FitLine(l) })
		if err != nil {
			return nil, err
		}
		return realtime.New(c.port, c.biased().Point, c.solver.Network, line)
	})
}

// once works out each answer one time, however many ask at once. It keeps none that has
// no identity, nor a failure that another try might not meet.
func once[V any](m *memo[identity.Key, func() (V, error)], key identity.Key, answer func() (V, error)) (V, error) {
	if key == "" {
		return answer()
	}
	v, err := m.get(key, func() func() (V, error) { return sync.OnceValues(answer) })()
	if child.Interrupted(err) {
		m.forget(key)
	}
	return v, err
}

// Harmonics is for package channel. It has ngspice find what the non-linear parts add to a sine of
// some peak volts at a terminal. Tones within 5 Hz and 0.005 dB of one another share a transient.
func (c *Circuit) Harmonics(ctx context.Context, l *hybrid.Line, at largesignal.Terminal, hz, volts float64) (largesignal.Harmonics, error) {
	type question struct {
		line      *hybrid.Line
		at        largesignal.Terminal
		hz, volts float64
	}
	q := question{l, at, max(math.Round(hz/10)*10, 10), math.Pow(10, math.Round(2000*math.Log10(volts))/2000)}
	for {
		h, err := once(&c.tones, identity.Of(&q), func() (largesignal.Harmonics, error) { return c.transient(ctx, l, at, q.hz, q.volts) })
		if !errors.Is(err, context.Canceled) || ctx.Err() != nil || child.Ended() { // or it was another caller who gave up
			return h, err
		}
	}
}

func (c *Circuit) transient(ctx context.Context, l *hybrid.Line, at largesignal.Terminal, hz, volts float64) (h largesignal.Harmonics, err error) {
	const mostHarmonics, highestHz = 24, 60e3
	p, tone := c.port, ngspice.Tone{Hz: hz}
	if tone.Loop, err = l.Loop.SPICE(); err != nil {
		return h, fmt.Errorf("ngspice cannot be given the load: %w", err)
	}
	// through is the port's voltage for a unit wave that leaves it. An EMF sends in half of what is left of 2.
	through := func(hz float64) complex128 {
		return 1 + realtime.Reflection(1/l.Loop.InputImpedance(hz), linear.Bridge.Transverse)
	}
	var small hybrid.Solution
	var lead complex128 = 1 // of the drive, over what ngspice sends
	if at == largesignal.Pin {
		tone.DecoderVolts, small = volts, c.Solve(l, hybrid.Drive{Decoder: complex(volts, 0)}, hz)
	} else {
		wave := 1 - through(hz)/2
		tone.LineVolts, lead = volts/cmplx.Abs(wave), wave/complex(cmplx.Abs(wave), 0)
		small = c.Solve(l, hybrid.Drive{Series: complex(tone.LineVolts, 0)}, hz)
	}
	suspects := c.suspects()
	tone.Watched = []flat.Probe{{Nodes: p.Encoder}, {Nodes: [2]int{p.Tip, p.Ring}}}
	for _, s := range suspects {
		tone.Watched = append(tone.Watched, s.probes...)
	}
	waves, err := ngspice.Steady(ctx, p, c.biased().Point, tone)
	if err != nil {
		return h, err
	}
	distorts := false
	for output, fundamental := range []complex128{small.Encoder, small.Port.Transverse} {
		power := 0.0
		for k := 1; k <= mostHarmonics && float64(k)*hz < highestHz; k++ {
			added := waves[output].Harmonic(k)
			if k == 1 {
				added -= fundamental
			}
			if power += real(added * cmplx.Conj(added)); output == int(largesignal.Transverse) {
				added /= through(float64(k) * hz)
			}
			h.Of[output] = append(h.Of[output], added/cmplx.Pow(lead, complex(float64(k), 0)))
		}
		// The pin is the output for a tone from the line, and the wires for one from the pin.
		distorts = distorts || output != int(at) && math.Sqrt(power) > 0.01*cmplx.Abs(fundamental)
	}
	if distorts {
		h.Part = c.culprit(suspects, waves[2:], hz)
	}
	return h, nil
}
