package hybrid

import (
	"math"

	"github.com/tipring/tipring/dsp"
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
// losses are those of [EchoLoss]. It is safe for concurrent use.
type Balancer struct {
	port     Transhybrid
	loops    Population
	portOhms bands
	weights  [len(bands{})]float64 // with the matched gain
	// lines holds what Zb/(Zt + Zb) should equal for each loop: Z₂/(Zt + Z₂),
	// less the part that a digital filter takes.
	lines  []bands
	shares []float64
}

// echoBands are the rows of Table I.1 that count towards echo.
var echoBands = (*[len(bands{})]struct{ hz, echo, sidetone float64 })(tableI1[2:])

// bands holds a value for each of the echoBands.
type bands [11]complex128

// NewBalancer solves the loops behind a port's impedance. Its losses are less
// the hybrid's matched losses.
func NewBalancer(port Impedance, loops Population) (*Balancer, error) {
	return Transhybrid{Hybrid: Hybrid{Impedance: port}}.Balancer(loops)
}

// Balancer solves the loops, to find the network that takes the place of t's own.
func (t Transhybrid) Balancer(loops Population) (*Balancer, error) {
	if err := t.Validate(loops); err != nil {
		return nil, err
	}
	b := &Balancer{port: t, loops: loops.shares()}
	var taken bands
	for i, band := range echoBands {
		matched, digital := t.gains(band.hz)
		b.portOhms[i], b.weights[i], taken[i] = t.Hybrid.Impedance.At(band.hz), band.echo*squared(matched), digital/(2*matched)
	}
	for _, l := range b.loops {
		line := b.divided(l.InputImpedance)
		for i := range line {
			line[i] -= taken[i]
		}
		b.lines, b.shares = append(b.lines, line), append(b.shares, l.Weight)
	}
	return b, nil
}

func (b *Balancer) divided(ohms func(hz float64) complex128) (d bands) {
	for i, band := range echoBands {
		d[i] = divider(b.portOhms[i], ohms(band.hz))
	}
	return d
}

// expected is divided for a three-element network.
func (b *Balancer) expected(n ThreeElement) (e bands) {
	for i := range e {
		e[i] = n.divider(b.portOhms[i], echoBands[i].hz)
	}
	return e
}

// divider is the search's inner loop, so it makes one real division.
func (n ThreeElement) divider(portOhms complex128, hz float64) complex128 {
	below := complex(1, 2*math.Pi*hz*n.RpOhms*n.CpFarads)
	above := complex(n.RsOhms+n.RpOhms, n.RsOhms*imag(below))
	sum := above + portOhms*below
	scale := 1 / squared(sum)
	return above * complex(real(sum)*scale, -imag(sum)*scale)
}

func (b *Balancer) echoPower(line, expected *bands) float64 {
	sum := 0.0
	for i := range line {
		sum += b.weights[i] * squared(line[i]-expected[i])
	}
	return 4 * sum
}

// EchoLoss returns what a balance network achieves for each [Goal], in dB.
func (b *Balancer) EchoLoss(balance Impedance) (worstDB, meanDB float64) {
	expected := b.divided(balance.At)
	worst, mean := 0.0, 0.0
	for i := range b.lines {
		power := b.echoPower(&b.lines[i], &expected)
		worst, mean = max(worst, power), mean+b.shares[i]*power
	}
	return lossDB(worst), lossDB(mean)
}

// Best returns the best network with Rs from 1 Ω to 100 kΩ, Rp from 1 Ω to 1 MΩ
// and Cp from 100 pF to 100 µF, the same on every run. Free values have four
// digits. In a series, every combination within 30 steps of the best free values
// is tried, which in E96 is a factor of two either way. Any other series than
// those named here allows free values.
func (b *Balancer) Best(goal Goal, series ESeries) ThreeElement {
	return b.newSearch(goal).best(series)
}

// BestStable is [Balancer.Best] among the networks that keep leastDB of stability
// loss on the loops, and with the port open or shorted. If none does it returns
// the nearest, so check with [Transhybrid.StabilityLoss].
func (b *Balancer) BestStable(goal Goal, series ESeries, leastDB float64) (best ThreeElement) {
	s := b.newSearch(goal)
	s.mostPower = dsp.Power(-leastDB)
	stabilise(b.loops, leastDB, func(watches []watch) Transhybrid {
		t := b.port
		t.Hybrid.Balance = Short()
		for _, w := range watches[len(s.limits):] {
			matched, _ := t.gains(w.hz)
			filters := t.filtered(w.hz)
			s.limits = append(s.limits, limit{w.hz, t.Hybrid.Impedance.At(w.hz), 2 * matched * filters, t.Echo(w.lineOhms, w.hz) * filters})
		}
		best = s.best(series)
		t.Hybrid.Balance = best.Impedance()
		return t
	})
	return best
}
