package channel

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/largesignal"
)

// steadyTones stands for a [correction] where only ngspice can take a card beyond small signals.
// A half connection is an open loop, so the card's answer to a steady tone is found first. What
// that adds to the small-signal answer then goes through the codec with the rest.
type steadyTones struct {
	*endStream
	port      Port
	circuit   *circuit
	feeds     []feed
	listeners []listener

	harmonics [][]harmonic // by listener
	peaks     []float32    // by feed, while no tone was sustained
	sustained bool
	parts     []Limiting // that have distorted a tone
}

// harmonic is a sine on a wire: the imaginary part of its phasor.
type harmonic struct{ phasor, step complex128 }

func (s *endStream) newSteadyTones(p Port, c *circuit, feeds []feed, listeners []listener) *steadyTones {
	s.board.noteLead(0)
	return &steadyTones{endStream: s, port: p, circuit: c, feeds: feeds, listeners: listeners, harmonics: make([][]harmonic, len(listeners)), peaks: make([]float32, len(feeds))}
}

func (t *steadyTones) add(from, to int) {
	for i, f := range t.feeds {
		if peak := kernel.Largest(t.board.part(f.wire, from, to)); peak > t.peaks[i] && !t.sustained {
			t.peaks[i] = peak
		}
	}
	for i, l := range t.listeners {
		samples := t.board.part(l.wire, from, to)
		for k, h := range t.harmonics[i] {
			for n := range samples {
				samples[n] += float32(imag(h.phasor))
				h.phasor *= h.step
			}
			t.harmonics[i][k] = h
		}
	}
}

func (t *steadyTones) leap(frames int64) {
	for i, l := range t.listeners {
		for k, h := range t.harmonics[i] {
			t.harmonics[i][k].phasor *= cmplx.Rect(1, cmplx.Phase(h.step)*float64(l.Samples(0, frames)))
		}
	}
}

// Sustain implements [largesignal.Sustainer].
func (b *board) Sustain(ctx context.Context, input int, hz, peak float64) error {
	from, isSource := sourceAt[b.in[input].Point]
	if b.in[input].Point == PCM {
		from, isSource = fromDecoder, true
	}
	for _, s := range b.ends {
		if s.tones == nil {
			continue
		}
		clear(s.tones.harmonics)
		if s.tones.sustained = peak > 0 && isSource && len(b.ends) == 1; s.tones.sustained {
			return s.tones.sustain(ctx, from, hz, peak)
		}
	}
	return nil
}

// answer returns a card's answer to a tone from a source, and the tone's phase where it enters.
func (t *steadyTones) answer(ctx context.Context, c *circuit, from source, hz, peak float64) (h largesignal.Harmonics, phase float64, err error) {
	way, at, _ := c.toTerminal(from)
	card, _ := c.card()
	// The gain is read on the grid of frequencies that share a transient.
	volts := cmplx.Abs(way.at(math.Round(hz/10)*10)) * peak * t.fullScaleVolts
	if at == largesignal.Longitudinal || volts == 0 {
		return h, 0, nil
	}
	h, err = card.Harmonics(ctx, c.line, at, hz, volts)
	return h, cmplx.Phase(way.at(hz)), err
}

func (t *steadyTones) sustain(ctx context.Context, from source, hz, peak float64) error {
	h, phase, err := t.answer(ctx, t.circuit, from, hz, peak)
	if err != nil {
		return err
	}
	if l := (Limiting{Part: h.Part}); h.Part != "" && !slices.Contains(t.parts, l) {
		t.parts = append(t.parts, l)
	}
	for i, l := range t.listeners {
		way, at := t.circuit.fromTerminal(l.probe)
		if at == largesignal.Longitudinal {
			continue
		}
		late := 2 * math.Pi * hz * (float64(t.board.aheadFrames) + l.lagFrames) / FrameRateHz
		for k, volts := range h.Of[at] {
			// The encoder folds every harmonic into its band. Any other output has its own band alone.
			if order := float64(k + 1); l.probe == atEncoder || order*hz < 0.5*float64(l.RateHz) {
				phasor := volts * way.at(order*hz) * cmplx.Rect(1/t.fullScaleVolts, order*(phase-late))
				t.harmonics[i] = append(t.harmonics[i], harmonic{phasor, cmplx.Rect(1, 2*math.Pi*order*hz/float64(l.RateHz))})
			}
		}
	}
	return nil
}

// unheard tries a tone as high as each feed's peak, to the next decibel, on the nominal load.
func (t *steadyTones) unheard(ctx context.Context) (found []Limiting) {
	nominal := newCircuit(t.port.Terminated(t.port.Nominal))
	if card, ok := nominal.card(); !ok || card.Route() != netlist.Ngspice {
		return found
	}
	for i, f := range t.feeds {
		way, at, matters := t.circuit.toTerminal(f.source)
		if !matters || at == largesignal.Longitudinal {
			continue
		}
		from, zeroDBm0, side := fromDecoder, t.law.Peak(), "decoder"
		if at == largesignal.Transverse {
			from, zeroDBm0, side = fromLine, zeroDBmPeak*dsp.Amplitude(t.port.Input.LevelDBr), "line"
		}
		usual, _, _ := nominal.toTerminal(from)
		dBm0 := math.Ceil(dsp.AmplitudeDB(float64(t.peaks[i])*cmplx.Abs(way.at(ReferenceHz)/usual.at(ReferenceHz))/zeroDBm0) - 0.2)
		const leastDBm0, mostDBm0 = -45, 20
		if dBm0 < leastDBm0 {
			continue
		}
		switch h, _, err := t.answer(ctx, nominal, from, ReferenceHz, zeroDBm0*dsp.Amplitude(min(dBm0, mostDBm0))); {
		case ctx.Err() != nil:
		case err != nil:
			return append(found, Limiting{Unheard: fmt.Sprintf("this is the small-signal circuit, and whether it would have clipped is not known: %v", err)})
		case h.Part != "":
			found = append(found, Limiting{Part: h.Part, Unheard: fmt.Sprintf(
				"this is the small-signal circuit beyond its overload: %s distorts at the peaks of %+.0f dBm0 from the %s, which only the tests of level show", h.Part, dBm0+0, side)})
		}
	}
	return found
}
