package ngspice

import (
	"math"
	"sync"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
)

// Table is a port's small-signal parameters against frequency.
type Table struct {
	// voltages holds the wires' two modes, the encoder and then the amplifiers.
	voltages []voltage
	fit      func() *poles
}

// voltage is the response to each input, at each frequency.
type voltage [inputs][]complex128

func newTable(p *flat.Port, volts [inputs]map[int][]complex128) *Table {
	t := &Table{}
	add := func(nodes [2]int, first, second complex128) {
		var v voltage
		for input := range v {
			v[input] = make([]complex128, points)
			for i := range points {
				v[input][i] = first*volts[input][nodes[0]][i] + second*volts[input][nodes[1]][i]
			}
		}
		t.voltages = append(t.voltages, v)
	}
	add([2]int{p.Tip, p.Ring}, 1, -1)
	add([2]int{p.Tip, p.Ring}, 0.5, 0.5)
	add(p.Encoder, 1, -1)
	for _, a := range p.Amplifiers {
		add(a.Output, 1, -1)
	}
	t.fit = sync.OnceValue(t.findPoles)
	return t
}

// Reduce interpolates by Lagrange's formula on six neighbours, against the
// logarithm of frequency. Beyond the table it keeps to the nearest end.
func (t *Table) Reduce(hz float64) linear.Reduction {
	const order = 6
	at := perDecade * math.Log10(min(max(hz, lowestHz), highestHz)/lowestHz)
	first := min(max(int(at)-order/2+1, 0), points-order)
	var weights [order]float64
	for i := range weights {
		weights[i] = 1
		for j := range weights {
			if j != i {
				weights[i] *= (at - float64(first+j)) / float64(i-j)
			}
		}
	}
	all := make([]hybrid.Gains, len(t.voltages))
	for k, v := range t.voltages {
		var sums [inputs]complex128
		for input := range sums {
			for i, weight := range weights {
				sums[input] += complex(weight, 0) * v[input][first+i]
			}
		}
		all[k] = hybrid.Gains{PerVolt: sums[0], PerAmpere: hybrid.Modes{Transverse: sums[1], Longitudinal: sums[2]}}
	}
	return linear.Reduction{Terminals: hybrid.Terminals{Transverse: all[0], Longitudinal: all[1], Encoder: all[2]}, Amplifiers: all[3:]}
}
