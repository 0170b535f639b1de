package ngspice

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
)

// Bias brings the supplies up from nothing, and lets the port settle: a plain .op lands on
// states that no hardware reaches. The point has no devices yet.
func Bias(p *flat.Port, load bias.Load) (at *bias.Point, warnings []string, err error) {
	var failure error
	// Steps as long as Newton's method allows are the quickest, and steps that follow every turn the surest.
	// A model that takes neither gets its supplies in steps, with no time between them.
	const inTime = "\n.tran 1m 20 0 0.5 uic"
	for _, method := range []string{"maxord=1 trtol=1e4" + inTime, "maxord=2" + inTime, "noopiter gminsteps=0\n.op", "\n.op"} {
		j := newJob(p, "finding the bias")
		j.onLoad(load, strings.HasSuffix(method, inTime))
		j.Printf(".options rshunt=1e12 reltol=1e-4 abstol=1e-10 itl4=100 method=gear %s", method)
		o, err := j.run(context.Background())
		if err != nil {
			return nil, nil, err
		}
		if len(o.plots) > 0 && o.plots[0].rows() > 0 && !o.timedOut && !strings.Contains(o.text, "aborted") {
			return j.point(o.plots[0], load), o.ignored(), nil
		}
		failure = cmp.Or(failure, o.failure("found no bias as the supplies rose", "check the supplies, the models and the direct-current load"))
		if o.timedOut {
			break
		}
	}
	return nil, nil, failure
}

// onLoad writes the port with its load and its decoder at rest.
func (j *job) onLoad(load bias.Load, rises bool) {
	wave := func(value float64) string {
		if rises {
			return rising(value)
		}
		return ""
	}
	j.Circuit(func(e *flat.Element) string {
		if e.Kind == 'V' || e.Kind == 'I' {
			return wave(e.Value)
		}
		return ""
	})
	p := j.port
	j.Printf("rload %s load %g\nvload load %s %g %s", flat.NodeName(p.Tip), load.Ohms, flat.NodeName(p.Ring), load.Volts, wave(load.Volts))
	for i, pin := range p.Decoder {
		if pin != 0 {
			j.Printf("vdecoder%d %s 0 %g %s", i, flat.NodeName(pin), p.BiasVolts[i], wave(p.BiasVolts[i]))
		}
	}
}

// rising has corners on the way, at each of which ngspice must take a step.
func rising(value float64) string {
	if value == 0 {
		return ""
	}
	const corners = 10
	var points []string
	for i := range corners + 1 {
		points = append(points, fmt.Sprintf("%g %g", bias.RiseSeconds*float64(i)/corners, value*float64(i)/corners))
	}
	return "pwl(" + strings.Join(points, " ") + ")"
}

// point reads the last row.
func (j *job) point(p plot, load bias.Load) *bias.Point {
	at := &bias.Point{Load: load}
	for node := range j.port.Nodes {
		at.Volts = append(at.Volts, real(p.at(p.rows()-1, flat.NodeName(node))))
	}
	for _, e := range j.port.Elements {
		at.Amperes = append(at.Amperes, real(p.at(p.rows()-1, j.Name(e))))
	}
	return at
}
