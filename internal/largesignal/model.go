// Package largesignal works out what a circuit's non-linear parts add to its small-signal answer.
//
// Each such part is its slope at the bias, which the compiled paths hold, plus a correction: its
// true output less that slope's. The corrections drive the linearised circuit as sources:
//
//	drives ─▶ linear state ──(+)─▶ controls ─▶ true less linearised ─┐
//	                          ▲                                      │
//	outputs ◀──────── state of the corrections ◀─────────────────────┘
//
// Only the corrections are solved, by Newton's method, as in the nodal DK method. Only their
// effect is put out, so the steps in time warp no null of the small-signal circuit.
package largesignal

import (
	"context"
	"errors"
	"math"

	"github.com/tipring/tipring/internal/formula"
)

// The circuit is solved PerFrame times in a frame of the codec, which keeps the aliases of a clipped 3400 Hz 60 dB down.
const (
	PerFrame = 18
	RateHz   = 8000 * PerFrame
)

// Terminal is a place where a signal enters the model or leaves it.
type Terminal int

// The terminals. On the wires the signals are waves, against the 600 and 150 Ω of G.117's bridge.
const (
	Pin Terminal = iota // the decoder's on the way in, and the encoder's on the way out
	Transverse
	Longitudinal
	Terminals
)

// Model is a circuit and its line, in steps of time. It is safe to share.
type Model struct {
	// A column holds the charges and fluxes, then the controls, then the outputs, and is Rows long.
	States, Controls, Rows int
	// Linear has a column for the history of each state, then for each drive. Corrections has one for each source.
	Linear, Corrections []float64
	Sources             []Source
	Parts               []string // that the sources belong to
}

// Source is a part of the circuit that is not linear.
type Source struct {
	Part int
	// Correction is its true output less the linearised one, for how far each input is from the bias.
	Correction *formula.Expr
	Inputs     []Input
	// Floor is the correction that can just not be heard, and Gain is about what a unit of it makes at the outputs.
	Floor, Gain float64
}

// Input is one of the model's controls.
type Input struct {
	Control int
	// Quiet is how far it may move, with the others, while the correction stays under the floor.
	Quiet float64
}

// Reach is what a signal can do to a model.
type Reach struct {
	// Controls bounds each for a signal whose samples stay within ±1 V: the sum of its impulse response's sizes.
	Controls []float64
	Frames   int // in which that response dies away
}

// ErrUnsettled is a model whose response does not die away.
var ErrUnsettled = errors.New("the circuit's non-linear parts see a response that lasts over 4 s; add loss, or shorten its longest time constant")

// Reach follows one sample of a signal, for at least so many frames. Next adds what that makes at a terminal in each frame.
func (m *Model) Reach(at Terminal, rateHz, frames int, next func(frame []float32)) (Reach, error) {
	const window, mostFrames, tail = 160, 32000, 1e-4
	c, r := m.NewCorrector(1), Reach{Controls: make([]float64, m.Controls)}
	sums, whole, recent := make([][PerFrame]float64, m.Controls), make([]float64, m.Controls), make([]float64, m.Controls)
	for settled := false; !settled; {
		if r.Frames += window; r.Frames > mostFrames {
			return r, ErrUnsettled
		}
		clear(recent)
		for range window {
			var frame [PerFrame]float32
			next(frame[:])
			for phase, x := range frame {
				clear(c.linear.history[m.States:])
				c.linear.history[m.States+int(at)] = float64(x)
				c.linear.step(m.Linear)
				c.linear.remember()
				for k, y := range c.linear.now[m.States:][:m.Controls] {
					sums[k][phase] += math.Abs(y)
					recent[k] += math.Abs(y)
				}
			}
		}
		settled = r.Frames > frames
		for k, quiet := range c.quiet {
			// What could not fill a part's quiet range does not count.
			whole[k] += recent[k]
			settled = settled && recent[k] <= tail*max(whole[k], min(quiet, 1))
		}
	}
	for k, phases := range sums {
		// Where the samples' grids do not fit, the mean over the phases stands for the worst, as it does for a sine.
		if r.Controls[k] = whole[k] * float64(rateHz) / RateHz * math.Pi / 2; rateHz*PerFrame == RateHz {
			r.Controls[k] = 0
			for _, sum := range phases {
				r.Controls[k] = max(r.Controls[k], sum)
			}
		}
	}
	return r, nil
}

// Harmonics is what the non-linear parts add to the answer to a steady sine.
type Harmonics struct {
	// Of holds each output's, in volts, from the fundamental up. A phasor of 1 is in phase with the sine's own harmonic.
	Of [Longitudinal][]complex128
	// Part is the one that most distorts, if the harmonics or the change of gain pass 1 %.
	Part string
}

// Sustainer is a stream that can make a circuit's true answer to a steady tone, though not to any signal.
type Sustainer interface {
	// Sustain says that an input gets a sine from now on, starting at phase 0, and the others nothing. A peak of 0 ends that.
	Sustain(ctx context.Context, input int, hz, peak float64) error
}
