package flat

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/formula"
)

// Constants of nature, in SI units.
const (
	Boltzmann = 1.380649e-23
	Electron  = 1.602176634e-19
)

// Junction is what a diode has besides its steady current.
type Junction struct {
	farads, potential, grading, forwardShare float64
	transitSeconds                           float64
	flicker, flickerPower                    float64
}

// Farads returns its capacitance at a bias, where its current has a slope.
func (j Junction) Farads(volts, siemens float64) float64 {
	if j.potential == 0 {
		return 0
	}
	knee := j.forwardShare * j.potential
	depletion := j.farads * math.Pow(1-min(volts, knee)/j.potential, -j.grading)
	return depletion*(1+j.grading*max(volts-knee, 0)/(j.potential-knee)) + j.transitSeconds*siemens
}

// Noise returns its shot noise in A²/Hz, and its flicker noise at 1 Hz.
func (j Junction) Noise(amperes float64) (white, flicker float64) {
	if j.potential == 0 {
		return 0, 0
	}
	return 2 * Electron * math.Abs(amperes), j.flicker * math.Pow(math.Abs(amperes), j.flickerPower)
}

var (
	junctionKeys = strings.Fields("is js n rs cjo cj0 cj vj pb m mj fc tt bv ibv nbv ikf ik isr nr eg xti kf af tnom t_measured t_abs t_rel_global")
	idealKeys    = strings.Fields("ron roff vfwd vrev rrev")
)

// diode gives e a formula, unless its model has something that only ngspice knows.
func (p part) diode(e *Element, options map[string]float64) {
	v := e.Model.values()
	size := options["m"] * cmp.Or(options["area"], 1)
	if slices.ContainsFunc(idealKeys, func(key string) bool { _, has := v[key]; return has }) {
		p.idealDiode(e, v, size)
		return
	}
	for key, value := range v {
		if value != 0 && !slices.Contains(junctionKeys, key) && (key != "level" || value != 1) {
			return
		}
	}
	celsius, fixed := options["temp"]
	if !fixed {
		celsius = p.Celsius + options["dtemp"]
	}
	kelvin := max(celsius+zeroCelsius, 1)
	if ohms := v["rs"]; ohms > 0 {
		series := p.place('R', ".Rs", e.Nodes[0], p.addNode(p.name+" Rs"))
		series.Value, series.Noise.Kelvin, e.Nodes[0] = ohms/size, kelvin, series.Nodes[1]
		bare := *e.Model
		bare.Values = slices.DeleteFunc(slices.Clone(bare.Values), func(s Setting) bool { return s.Name == "rs" })
		e.Model = &bare
	}
	given := func(fallback float64, keys ...string) float64 {
		for _, key := range keys {
			if value, has := v[key]; has {
				return value
			}
		}
		return fallback
	}
	e.Junction = Junction{
		farads: size * given(0, "cjo", "cj0", "cj"), potential: max(given(1, "vj", "pb"), 0.01), grading: min(given(0.5, "m", "mj"), 0.9),
		forwardShare: min(given(0.5, "fc"), 0.95), transitSeconds: v["tt"], flicker: v["kf"], flickerPower: given(1, "af"),
	}
	thermal, warmth := Boltzmann*kelvin/Electron, kelvin/(given(p.NominalCelsius, "tnom", "t_measured")+zeroCelsius)
	warmed := func(amperes, n float64) float64 {
		return size * max(amperes, 1e-28) * math.Exp(((warmth-1)*given(1.11, "eg")/thermal+given(3, "xti")*math.Log(warmth))/n)
	}
	volts, n := e.volts(e.Nodes[0], e.Nodes[1]), cmp.Or(v["n"], 1)
	saturation := warmed(given(1e-14, "is", "js"), n)
	amperes := exponential(volts, saturation, n*thermal).Minus(formula.Number(saturation))
	if v["isr"] > 0 {
		nr := given(2, "nr")
		generation := warmed(v["isr"], nr)
		depth := one.Minus(volts.Scaled(1 / e.Junction.potential))
		widening := formula.Apply(formula.Power, depth.Times(depth).Plus(formula.Number(0.005)), formula.Number(e.Junction.grading/2))
		amperes = amperes.Plus(exponential(volts, generation, nr*thermal).Minus(formula.Number(generation)).Times(widening))
	}
	if knee := size * given(0, "ikf", "ik"); knee > 0 {
		amperes = amperes.Over(one.Plus(formula.Apply(formula.Sqrt, formula.Apply(formula.Max, amperes, formula.Number(1e-18)).Scaled(1/knee))))
	}
	if v["bv"] > 0 {
		atBreakdown := max(options["m"]*given(1e-3, "ibv"), saturation)
		amperes = amperes.Minus(exponential(formula.Number(-v["bv"]).Minus(volts), atBreakdown, given(n, "nbv")*thermal))
	}
	e.Formula = amperes.Plus(volts.Scaled(1e-12))
}

// exponential is amperes·exp(volts/scale), up to 100 A.
func exponential(volts *expr, amperes, scale float64) *expr {
	const mostAmperes = 100
	return formula.Apply(formula.Junction, volts.Scaled(1/scale).Plus(formula.Number(math.Log(amperes/mostAmperes)))).Scaled(mostAmperes)
}

// idealDiode is LTspice's, of three straight lines.
func (p part) idealDiode(e *Element, v map[string]float64, size float64) {
	for _, key := range []string{"ilimit", "revilimit", "epsilon", "revepsilon"} {
		if v[key] != 0 {
			p.warn(e.Model.Place, "%s in model %s is not honoured; write the diode's law as a formula", key, e.Model.Name)
		}
	}
	on, off := 1/cmp.Or(v["ron"], 1), 1/cmp.Or(v["roff"], 1e12)
	volts := e.volts(e.Nodes[0], e.Nodes[1])
	amperes := volts.Scaled(off).Plus(formula.Apply(formula.Max, volts.Minus(formula.Number(v["vfwd"])), zero).Scaled(on - off))
	if reverse, breaks := v["vrev"]; breaks {
		amperes = amperes.Plus(formula.Apply(formula.Min, volts.Plus(formula.Number(reverse)), zero).Scaled(1/cmp.Or(v["rrev"], 1/on) - off))
	}
	e.Kind, e.Model, e.Formula = 'B', nil, amperes.Scaled(size)
}
