package scenarios

import (
	"context"
	"fmt"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios/internal/card"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// cardTests are those that only a schematic has.
func (s *Scenario) cardTests() []measure.Test {
	if s.doc.Port.Schematic == nil {
		return nil
	}
	limit := func(o keys.Optional) *float64 {
		if o.Word != "" {
			return nil
		}
		return new(float64(o.Number))
	}
	k := &s.doc.Test
	return card.Tests(s.call.Near.Port, card.Spec{
		OverloadDBm0: limit(k.Overload), SupplyRejectionDB: limit(k.SupplyRejection), LoopCurrentMA: limit(k.LoopCurrent),
		DCLoadOhms: float64(s.doc.Port.Schematic.DCLoadOhms),
	})
}

// directWarnings tell of a feed too weak for a telephone, and of ripple that the netlist asks for.
func (k *schematicKeys) directWarnings(rippled string) (warnings []string) {
	const leastAmperes = 0.018
	if k.circuit.HasFeed() {
		if amperes, err := k.circuit.LoopCurrent(float64(k.DCLoadOhms)); err == nil && amperes < leastAmperes {
			warnings = append(warnings, fmt.Sprintf("the schematic feeds %.2f mA into %g Ω, and a telephone needs about 18; "+
				"check its battery and its feed, and set test.loop_current_ma to make that a limit", 1000*amperes, k.DCLoadOhms))
		}
	}
	for _, supply := range k.circuit.Supplies() {
		if supply.RippleVolts > 0 && normalName(supply.Name) != normalName(rippled) {
			warnings = append(warnings, fmt.Sprintf("the sine on %s is taken for ripple, of %.3g mV rms at %g Hz; if it is a test signal, name it in leave_out",
				supply.Name, 1000*supply.RippleVolts, supply.RippleHz))
		}
	}
	return warnings
}

func route(e namedEnd) netlist.Route {
	if circuit, ok := e.Port.Schematic.Circuit.(*netlist.Circuit); ok {
		return circuit.Route()
	}
	return netlist.Linear
}

// CannotClip reports whether the scenario has a schematic, and all of that is linear.
func (s *Scenario) CannotClip() bool {
	return s.HasSchematic() && !slices.ContainsFunc(s.schematicEnds(), func(e namedEnd) bool { return route(e) != netlist.Linear })
}

// OverloadWarnings is for a schematic that only ngspice can take beyond small signals. It warns if
// a tone of +3 dBm0 overloads that, since all but the tests of level see the small-signal circuit.
func (s *Scenario) OverloadWarnings(ctx context.Context) (warnings []string) {
	const dBm0, frames = 3, 80
	for _, e := range s.schematicEnds() {
		if route(e) != netlist.Ngspice {
			continue
		}
		end, w := e.Port.Terminated(e.Port.Nominal), channel.Wiring{Out: []channel.Tap{{Point: channel.PCM, RateHz: channel.FrameRateHz}}}
		var tones [][]float32
		for i, point := range []channel.Point{channel.PCM, channel.Line} {
			info, _ := channel.Input(end, point) // every end has both
			w.In, tones = append(w.In, channel.Tap{Point: point, RateHz: channel.FrameRateHz}), append(tones, make([]float32, frames))
			dsp.NewTone(channel.ReferenceHz, info.InPeak*dsp.Amplitude(dBm0), channel.FrameRateHz).Add(tones[i])
		}
		stream, err := end.Connect(w)
		if err != nil {
			continue // whoever connects it next will say why
		}
		stream.Process([][]float32{make([]float32, frames)}, tones, frames)
		for _, l := range channel.UnheardLimits(ctx, stream) {
			warnings = append(warnings, e.prefix+l.String())
		}
	}
	return warnings
}
