// Package g117 measures unbalance about earth with the bridges of ITU-T G.117.
//
// A bridge terminates the pair in 600 Ω, and the longitudinal path in 150 Ω. The
// one-port, the generator and the receiver are the port with its loop taken off;
// the two-port is the loop. G.117 defines these quantities and limits none.
package g117

import (
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// Tests returns every measurement of the Recommendation, in its order.
func Tests(end channel.End) []measure.Test {
	return slices.Concat(onePort(end.Port), twoPort(end), generator(end.Port), receiver(end.Port), []measure.Test{CircuitLCL(end)})
}

// Bridge terminates a pair in its resistance, and the longitudinal path in a quarter of that.
type Bridge struct{ Ohms float64 }

// UsualBridge is the one of 600 and 150 Ω.
var UsualBridge = Bridge{600}

func (b Bridge) transverse() hybrid.Impedance { return hybrid.Resistor(b.Ohms) }

func (b Bridge) longitudinal() hybrid.Earth {
	return hybrid.Earth{Impedance: hybrid.Resistor(b.Ohms / 4)}
}

// around connects a port to the bridge of Figure 1.
func (b Bridge) around(port channel.Port) channel.End {
	end := port.Terminated(b.transverse())
	end.Telephone.Earth = b.longitudinal()
	return end
}

var frequencies = []float64{300, 400, 600, 800, 1000, 1500, 2000, 2500, 3000, 3400}

func tap(p channel.Point) channel.Tap { return channel.Tap{Point: p, RateHz: channel.FrameRateHz} }

func inBridge(port channel.Port) channel.End { return UsualBridge.around(port) }

// voltmeter sends a tone into one point and reads another selectively.
type voltmeter struct {
	*measure.Rig
	// scale turns the rig's dBm0 into a ratio of voltages. At pcm the voltage is
	// the one that the port indicates.
	scale float64
	// mostDBm0 is as far as the generator may be turned up.
	mostDBm0 float64
}

func connect(b *measure.Bench, end channel.End, from, to channel.Point) voltmeter {
	end.Noise, end.NewCanceller = channel.LineNoise{}, nil
	in, _ := channel.Input(end, from)
	out, _ := channel.Output(end, to)
	// A card that can clip gets speech at its usual level, and a few volts to earth.
	mostDBm0 := 30.0
	if end.Port.Clips() {
		if mostDBm0 = 10; from == channel.Line {
			mostDBm0 = -10
		}
	}
	if to == channel.PCM {
		line, _ := channel.Input(end, channel.Line)
		out.OutPeak = line.InPeak
	}
	return voltmeter{b.Connect(end, tap(from), tap(to)), out.OutPeak / in.InPeak, mostDBm0}
}

// ratio returns what is read over what is sent. For a faint reading, an
// analogue generator is turned up.
func (v voltmeter) ratio(hz float64, analogue bool) measure.Phasor {
	p := v.Gain(hz, -10)
	if gain := p.Level().Value; analogue && (gain < -20 || gain > 0) {
		p = v.Gain(hz, min(-20-gain, v.mostDBm0))
	}
	return measure.Phasor{Value: p.Value * complex(v.scale, 0), Noise: p.Noise * v.scale}
}

// quotient is one voltage over another, in dB, for the same generator. An empty
// point for the first means the generator's own EMF.
type quotient struct {
	end                    channel.End
	generator, over, under channel.Point
	// sought looks between the frequencies too. The generator must be analogue.
	sought bool
}

func (q quotient) test(id, clause string) measure.Test {
	return measure.Test{ID: "g117." + id, Clause: "G.117 " + clause, Unit: "dB", XUnit: "Hz", Measure: q.measure}
}

func (q quotient) measure(b *measure.Bench) []measure.Point {
	analogue, under := q.generator != channel.PCM, connect(b, q.end, q.generator, q.under)
	var over voltmeter
	if q.over != "" {
		over = connect(b, q.end, q.generator, q.over)
	}
	read := func(hz float64) measure.Reading {
		r := under.ratio(hz, analogue).Level()
		if r.Value == dsp.SilenceDB || q.over == "" {
			return r.Below(0)
		}
		return r.Below(over.ratio(hz, analogue).Level().Value)
	}
	points := measure.Over(frequencies, read)
	if !q.sought {
		return points
	}
	survey := under.survey()
	if q.over != "" {
		survey = survey.Plus(over.survey(), -1)
	}
	return b.Seek(points, survey, read)
}

func (v voltmeter) survey() measure.Survey {
	return v.SurveyAt(v.mostDBm0 - 10).Minus(dsp.AmplitudeDB(v.scale))
}
