package computed

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/q552"
	"github.com/tipring/tipring/scenarios"
)

// form is the closed form of a test's procedure.
type form struct {
	// hz is where the procedure reads. If it is nil, that is every 100 Hz of the built-in mask.
	hz []float64
	// gains returns one for each load that is tried. The test reads each as a loss.
	gains func(b bench) []dsp.Response
	// weight is the dB of balance that one unit of the test's margin is worth.
	weight float64
	// summed says that the test has one reading, of the powers at all the frequencies together.
	summed bool
	// plain says that the gains are the readings themselves, as [Plain] gives them.
	plain bool
}

// A margin of 0.25 dB in a loss, or 2 dB in stability, is as hard to come by and as
// quickly lost to tolerances as one of 10 dB in a balance.
const (
	lossWeight      = 40
	delayWeight     = 0.1 // for a microsecond
	stabilityWeight = 5
)

var (
	referenceHz = []float64{channel.ReferenceHz}
	responseHz  = slices.Concat([]float64{16, 50, 60, 100, 150, 200, 250}, measure.Range(300, 3600, 100))
	delayHz     = measure.Range(500, 2800, 100)
	bridgeHz    = []float64{300, 400, 600, 800, 1000, 1500, 2000, 2500, 3000, 3400}
	echoHz      = hybrid.EchoFrequencies(48)
)

var forms = map[string]form{
	"q552.return-loss":            {gains: one(bench.reflection), weight: 1},
	"q552.loss.in":                {hz: referenceHz, gains: one(bench.input), weight: lossWeight},
	"q552.loss.out":               {hz: referenceHz, gains: one(bench.output), weight: lossWeight},
	"q552.frequency-response.in":  {hz: responseHz, gains: one(bench.input, relative), weight: lossWeight},
	"q552.frequency-response.out": {hz: responseHz, gains: one(bench.output, relative), weight: lossWeight},
	"q552.group-delay.in":         {hz: delayHz, gains: one(bench.input, delayAboveLeast), weight: delayWeight, plain: true},
	"q552.group-delay.out":        {hz: delayHz, gains: one(bench.output, delayAboveLeast), weight: delayWeight, plain: true},
	"q552.tbrl":                   {gains: bench.balance, weight: 1},
	"q552.stability":              {gains: bench.stability, weight: stabilityWeight},
	"q552.lcl":                    {hz: bridgeHz, gains: one(bench.longitudinalConversion), weight: 1},
	"q552.tcl":                    {hz: bridgeHz, gains: one(bench.transverseConversion), weight: 1},
	"g122.stability-loss":         {hz: slices.Concat(measure.Range(20, 280, 20), measure.Range(300, 3900, 100), []float64{3967}), gains: one(bench.echo), weight: stabilityWeight},
	"g122.echo-loss":              {hz: echoHz, gains: one(bench.echo, overLogHz), weight: 1, summed: true},
}

func one(gain func(bench) dsp.Response, then ...func(dsp.Response) dsp.Response) func(bench) []dsp.Response {
	return func(b bench) []dsp.Response {
		g := gain(b)
		for _, next := range then {
			g = next(g)
		}
		return []dsp.Response{g}
	}
}

// bench is a scenario's near end, whose circuit may have been nudged.
type bench struct {
	channel.End
	scenario *scenarios.Scenario
}

// inDBm0 is [channel.End.Gain] between the levels of the two points.
func inDBm0(e channel.End, from, to channel.Point) dsp.Response {
	in, _ := channel.Input(e, from) // every end has them
	out, _ := channel.Output(e, to)
	gain, scale := e.Gain(from, to), complex(in.InPeak/out.OutPeak, 0)
	return func(hz float64) complex128 { return scale * gain(hz) }
}

func (b bench) matched() channel.End { return b.Port.Terminated(b.Port.Nominal) }

func (b bench) input() dsp.Response { return inDBm0(b.matched(), channel.Line, channel.PCM) }

func (b bench) output() dsp.Response { return inDBm0(b.matched(), channel.PCM, channel.Line) }

func (b bench) echo() dsp.Response { return inDBm0(b.End, channel.PCM, channel.PCM) }

func (b bench) echoOn(z hybrid.Impedance) dsp.Response {
	return inDBm0(b.Port.Terminated(z), channel.PCM, channel.PCM)
}

func (b bench) reflection() dsp.Response {
	gain := b.matched().Gain(channel.Line, channel.Line)
	return func(hz float64) complex128 { return gain(hz) - 1 }
}

func (b bench) stability() (echoes []dsp.Response) {
	for _, z := range append([]hybrid.Impedance{hybrid.Open(), hybrid.Short()}, b.scenario.Q552().StabilityNetworks...) {
		echoes = append(echoes, b.echoOn(z))
	}
	return echoes
}

// balance is the echo on each test network, less the port's own losses (Q.552 3.1.8.1).
func (b bench) balance() (echoes []dsp.Response) {
	spec, nominal := b.scenario.Q552(), complex(dsp.Amplitude(b.Port.Output.LevelDBr-b.Port.Input.LevelDBr), 0)
	own := func(float64) complex128 { return nominal }
	switch spec.TBRLMethod {
	case q552.MeasuredLosses:
		matched := b.Port.Terminated(b.Port.Impedance())
		in, out := inDBm0(matched, channel.Line, channel.PCM), inDBm0(matched, channel.PCM, channel.Line)
		own = func(hz float64) complex128 { return nominal * in(hz) * out(hz) }
	case q552.OpenAndShort:
		open, short := b.echoOn(hybrid.Open()), b.echoOn(hybrid.Short())
		own = func(hz float64) complex128 { return complex(math.Sqrt(cmplx.Abs(open(hz)*short(hz))), 0) }
	}
	for _, z := range append([]hybrid.Impedance{spec.BalanceTestNetwork}, spec.MoreBalanceTestNetworks...) {
		echo := b.echoOn(z)
		echoes = append(echoes, func(hz float64) complex128 { return echo(hz) / own(hz) })
	}
	return echoes
}

// inBridge is G.117's Figure 1.
func (b bench) inBridge() channel.End {
	ohms, _ := b.scenario.Quantity("test.bridge_ohms") // every scenario has it
	end := b.Port.Terminated(hybrid.Resistor(*ohms.Number))
	end.Telephone.Earth.Impedance = hybrid.Resistor(*ohms.Number / 4)
	return end
}

func (b bench) longitudinalConversion() dsp.Response {
	return b.inBridge().Gain(channel.LineLongitudinal, channel.TipRing)
}

func (b bench) transverseConversion() dsp.Response {
	end := b.inBridge()
	transverse, longitudinal := end.Gain(channel.Line, channel.TipRing), end.Gain(channel.Line, channel.Longitudinal)
	return func(hz float64) complex128 { return longitudinal(hz) / transverse(hz) }
}

func relative(gain dsp.Response) dsp.Response {
	reference := gain(channel.ReferenceHz)
	return func(hz float64) complex128 { return gain(hz) / reference }
}

// overLogHz gives each of the echoHz its share of the trapezoid rule (G.122 B.4).
func overLogHz(gain dsp.Response) dsp.Response {
	return func(hz float64) complex128 {
		share := 1 / float64(len(echoHz)-1)
		if hz == echoHz[0] || hz == echoHz[len(echoHz)-1] {
			share /= 2
		}
		return gain(hz) * complex(math.Sqrt(share), 0)
	}
}

// delayAboveLeast is in µs, between the side tones of the meter's carrier.
func delayAboveLeast(gain dsp.Response) dsp.Response {
	const splitHz = 125.0 / 3
	us, least := map[float64]float64{}, math.Inf(1)
	for _, hz := range delayHz {
		us[hz] = -cmplx.Phase(gain(hz+splitHz)/gain(hz-splitHz)) / (4 * math.Pi * splitHz) * 1e6
		least = min(least, us[hz])
	}
	return func(hz float64) complex128 { return Plain(us[hz] - least) }
}
