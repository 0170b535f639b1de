package ngspice

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
)

// A device's admittances are read at lowHz, and their lag at highHz. Its noise is read at two frequencies too.
const lowHz, highHz, flickerHz, whiteHz = 1e3, 1e7, 10, 1e4

// noisePins gives, for each copy of a device, the pins whose noise it sums.
var noisePins = [][]int{{0}, {1}, {0, 1}}

// Measure gives a point its devices. Three copies of each are held at their bias, each with a signal on another pin.
func Measure(p *flat.Port, at *bias.Point) error {
	j := newJob(p, "measuring the transistors")
	at.Devices = map[int]*bias.Device{}
	for i, e := range p.Elements {
		if e.Foreign() {
			at.Devices[i] = j.mount(e, at)
		}
	}
	if len(at.Devices) == 0 {
		return nil
	}
	j.Printf("rsum sum 0 1\nvnoise noise 0 dc 0 ac 1\nrnoise noise 0 1\n.options reltol=1e-7\n.op\n.ac lin 3 %g %g", lowHz, highHz)
	j.Printf(".noise v(sum) vnoise dec 1 %d %g 1", flickerHz, whiteHz)
	o, err := j.run(context.Background())
	if err != nil {
		return err
	}
	var plots [3]plot
	for k, name := range []string{"Operating", "AC", "Noise Spectral"} {
		i := slices.IndexFunc(o.plots, func(p plot) bool { return strings.HasPrefix(p.name, name) && p.rows() > 0 })
		if i < 0 {
			return o.failure("could not measure it at its bias", "check its model")
		}
		plots[k] = o.plots[i]
	}
	for i, d := range at.Devices {
		j.read(p.Elements[i], d, plots[0], plots[1], plots[2])
	}
	return nil
}

func (j *job) copyName(e *flat.Element, copied int) string { return fmt.Sprint(j.Name(e), "c", copied) }

func (j *job) pinSource(e *flat.Element, copied, pin int) string {
	return fmt.Sprint("v", j.copyName(e, copied), "p", pin)
}

// mount writes the copies. The common pin is the emitter, the source or the cathode.
func (j *job) mount(e *flat.Element, at *bias.Point) *bias.Device {
	common, d := min(2, len(e.Nodes)-1), &bias.Device{}
	for i, node := range e.Nodes {
		if across := [2]int{node, e.Nodes[common]}; i != common {
			d.Pins = append(d.Pins, bias.Pin{Across: across, Volts: at.Across(across)})
		}
	}
	for copied, summed := range noisePins {
		base := "b" + j.copyName(e, copied)
		j.Printf("v%s %[1]s 0 %g", base, at.Volts[e.Nodes[common]])
		var nodes []string
		for k, pin := range d.Pins {
			source := j.pinSource(e, copied, k)
			nodes = append(nodes, source[1:])
			j.Printf("%s %s %s dc %g ac %d", source, source[1:], base, pin.Volts, map[bool]int{true: 1}[k == copied])
			if slices.Contains(summed, k) {
				j.Printf("f%s sum 0 %[1]s 1", source)
			}
		}
		j.Device(e, j.copyName(e, copied), slices.Insert(nodes, common, base))
	}
	return d
}

func (j *job) read(e *flat.Element, d *bias.Device, steady, signal, noise plot) {
	largest := 0.0
	for k := range d.Pins {
		pin := &d.Pins[k]
		pin.Amperes = -real(steady.at(0, j.pinSource(e, 0, k)))
		for driven := range d.Pins {
			low, high := -signal.at(0, j.pinSource(e, driven, k)), -signal.at(signal.rows()-1, j.pinSource(e, driven, k))
			farads := imag(low) / (2 * math.Pi * lowHz)
			pin.Siemens, pin.Farads = append(pin.Siemens, real(low)), append(pin.Farads, farads)
			if lagging := high - complex(real(low), 0); driven == k && farads > largest && cmplx.Abs(lagging) > 0 {
				largest, d.LagS = farads, max(real(complex(farads, 0)/lagging), 0)
			}
		}
	}
	var white, flicker [3]float64
	for copied := range white {
		power := func(row int) float64 { return math.Pow(real(noise.at(row, "onoise_"+j.copyName(e, copied))), 2) }
		flicker[copied] = max(power(0)-power(noise.rows()-1), 0) / (1.0/flickerHz - 1/whiteHz)
		white[copied] = power(noise.rows()-1) - flicker[copied]/whiteHz
	}
	covariance := func(powers [3]float64) bias.Covariance {
		most := math.Sqrt(max(powers[0]*powers[1], 0))
		return bias.Covariance{First: powers[0], Second: powers[1], Both: max(-most, min((powers[2]-powers[0]-powers[1])/2, most))}
	}
	d.White, d.Flicker = covariance(white), covariance(flicker)
}
