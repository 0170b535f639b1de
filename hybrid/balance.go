package hybrid

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
)

// ThreeElement is the usual balance network: Rs + Rp ‖ Cp.
type ThreeElement struct{ RsOhms, RpOhms, CpFarads float64 }

// Impedance returns the network.
func (n ThreeElement) Impedance() Impedance {
	return Series(Resistor(n.RsOhms), Parallel(Resistor(n.RpOhms), Capacitor(n.CpFarads)))
}

// Goal is what a balance network should be best at.
type Goal uint8

// The goals.
const (
	// WorstCase raises the least echo loss of any loop.
	WorstCase Goal = iota
	// MeanPower lowers the weighted mean of the echoes' powers. A mean of
	// decibels would be won by matching one loop exactly.
	MeanPower
)

// Balancer judges and finds balance networks for one port and its loops. Its
// losses are those of [EchoLoss], less the hybrid's matched losses. It is safe
// for concurrent use.
type Balancer struct {
	portOhms bands
	// lines holds each loop's Z₂/(Zt + Z₂), which Zb/(Zt + Zb) should equal.
	lines  []bands
	shares []float64
}

// echoBands are the rows of Table I.1 that count towards echo.
var echoBands = (*[len(bands{})]struct{ hz, echo, sidetone float64 })(tableI1[2:])

// bands holds a value for each of the echoBands.
type bands [11]complex128

// NewBalancer solves the loops behind a port's impedance.
func NewBalancer(port Impedance, loops Population) (*Balancer, error) {
	if port.IsOpen() || port.IsShort() {
		return nil, fmt.Errorf("a port's impedance cannot be %v; give it a value", port)
	}
	if err := loops.Validate(); err != nil {
		return nil, err
	}
	b := &Balancer{}
	for i, band := range echoBands {
		b.portOhms[i] = port.At(band.hz)
	}
	for _, l := range loops.shares() {
		b.lines, b.shares = append(b.lines, b.divided(l.InputImpedance)), append(b.shares, l.Weight)
	}
	return b, nil
}

func (b *Balancer) divided(ohms func(hz float64) complex128) (d bands) {
	for i, band := range echoBands {
		d[i] = divider(b.portOhms[i], ohms(band.hz))
	}
	return d
}

// expected is divided for a three-element network. It is the search's inner
// loop, so it makes one real division in a band.
func (b *Balancer) expected(n ThreeElement) (e bands) {
	for i := range e {
		below := complex(1, 2*math.Pi*echoBands[i].hz*n.RpOhms*n.CpFarads)
		above := complex(n.RsOhms+n.RpOhms, n.RsOhms*imag(below))
		sum := above + b.portOhms[i]*below
		scale := 1 / squared(sum)
		e[i] = above * complex(real(sum)*scale, -imag(sum)*scale)
	}
	return e
}

func echoPower(line, expected *bands) float64 {
	sum := 0.0
	for i := range line {
		sum += echoBands[i].echo * squared(line[i]-expected[i])
	}
	return 4 * sum
}

// EchoLoss returns what a balance network achieves for each [Goal], in dB.
func (b *Balancer) EchoLoss(balance Impedance) (worstDB, meanDB float64) {
	expected := b.divided(balance.At)
	worst, mean := 0.0, 0.0
	for i := range b.lines {
		power := echoPower(&b.lines[i], &expected)
		worst, mean = max(worst, power), mean+b.shares[i]*power
	}
	return lossDB(worst), lossDB(mean)
}

// The search keeps to values that can be bought.
var (
	leastValues = [3]float64{1, 1, 100e-12}
	mostValues  = [3]float64{100e3, 1e6, 100e-6}
)

// Best returns the best network with Rs from 1 Ω to 100 kΩ, Rp from 1 Ω to 1 MΩ
// and Cp from 100 pF to 100 µF, the same on every run. Free values have four
// digits. In a series, every combination within 30 steps of the best free values
// is tried, which in E96 is a factor of two either way. Any other series than
// those named here allows free values.
func (b *Balancer) Best(goal Goal, series ESeries) ThreeElement {
	s := search{Balancer: b, targets: slices.Clone(b.lines)}
	if goal == MeanPower {
		// The mean power is that of the lines' centroid, plus a constant.
		var centroid bands
		for k, line := range b.lines {
			for i := range line {
				centroid[i] += complex(b.shares[k], 0) * line[i]
			}
		}
		s.targets = []bands{centroid}
	}
	best := s.free()
	if series == E12 || series == E24 || series == E96 {
		return s.preferred(best, series)
	}
	return ThreeElement{significant(best.RsOhms, 4), significant(best.RpOhms, 4), significant(best.CpFarads, 4)}
}

// search minimises the greatest echo power over its targets.
type search struct {
	*Balancer
	targets []bands
}

// worst returns the greatest echo power over the first count targets, and
// whose it is. It stops at the first that reaches limit.
func (s search) worst(n ThreeElement, count int, limit float64) (power float64, target int) {
	expected := s.expected(n)
	for i := 0; i < count && power < limit; i++ {
		if p := echoPower(&s.targets[i], &expected); p > power {
			power, target = p, i
		}
	}
	return power, target
}

// free finds the best values. Few loops decide a worst case, so it solves for
// the first few targets, and brings forward the worst of the rest until none is
// worse than they are.
func (s search) free() ThreeElement {
	for count := min(len(s.targets), 16); ; count++ {
		var best ThreeElement
		least := math.Inf(1)
		// The shapes that lines take: cable, loaded cable, a blocking capacitor, an open end.
		for _, start := range []ThreeElement{{270, 750, 150e-9}, {100, 1600, 10e-9}, {800, 20e3, 2e-6}, {100, 100e3, 100e-9}} {
			if n, power := s.descend(start, count); !(power >= least) {
				best, least = n, power
			}
		}
		power, target := s.worst(best, len(s.targets), math.Inf(1))
		if target < count || power <= least*1.0001 {
			return best
		}
		s.targets[count], s.targets[target] = s.targets[target], s.targets[count]
	}
}

// descend runs Nelder and Mead's method on the logarithms of the values. It
// stalls on the ridges of a worst case, so it restarts while that helps.
func (s search) descend(start ThreeElement, count int) (ThreeElement, float64) {
	network := func(x []float64) ThreeElement {
		value := func(i int) float64 { return min(max(math.Exp(x[i]), leastValues[i]), mostValues[i]) }
		return ThreeElement{value(0), value(1), value(2)}
	}
	problem := optimize.Problem{Func: func(x []float64) float64 {
		power, _ := s.worst(network(x), count, math.Inf(1))
		return -lossDB(power)
	}}
	const enoughDB = 1e-5
	best, least := start, math.Inf(1)
	for range 10 {
		x := []float64{math.Log(best.RsOhms), math.Log(best.RpOhms), math.Log(best.CpFarads)}
		settings := &optimize.Settings{FuncEvaluations: 1000, Converger: &optimize.FunctionConverge{Absolute: enoughDB, Iterations: 30}}
		result, err := optimize.Minimize(problem, x, settings, &optimize.NelderMead{SimplexSize: 0.5})
		if err != nil || !(result.F < least-enoughDB) {
			break
		}
		best, least = network(result.X), result.F
	}
	power, _ := s.worst(best, count, math.Inf(1))
	return best, power
}

// preferred tries every combination of a series' values around a network.
func (s search) preferred(around ThreeElement, series ESeries) ThreeElement {
	const reach = 30
	var choices [3][]float64
	for i, value := range [3]float64{around.RsOhms, around.RpOhms, around.CpFarads} {
		centre := series.index(value)
		for n := max(centre-reach, series.index(leastValues[i])); n <= min(centre+reach, series.index(mostValues[i])); n++ {
			choices[i] = append(choices[i], series.value(n))
		}
	}
	var best ThreeElement
	least := math.Inf(1)
	for _, rs := range choices[0] {
		for _, rp := range choices[1] {
			for _, cp := range choices[2] {
				n := ThreeElement{rs, rp, cp}
				power, target := s.worst(n, len(s.targets), least)
				if power < least {
					best, least = n, power
				}
				// The loop that spoilt this network will most likely spoil the next.
				if target > 0 {
					s.targets[0], s.targets[target] = s.targets[target], s.targets[0]
				}
			}
		}
	}
	return best
}
