package scenarios

import (
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// What a scenario hands out is the caller's own: changing it leaves the scenario,
// and all that it gives later, as they were.

func ownCall(c channel.Call) channel.Call {
	c.Near, c.Far = ownEnd(c.Near), ownEnd(c.Far)
	if c.Network.Leg != nil {
		c.Network.Leg = new(*c.Network.Leg)
	}
	if p := c.Network.Packets; p != nil {
		p = new(*p)
		p.ToFarTrace, p.ToNearTrace = slices.Clone(p.ToFarTrace), slices.Clone(p.ToNearTrace)
		c.Network.Packets = p
	}
	return c
}

func ownEnd(e channel.End) channel.End {
	e.Loop.Sections, e.Noise.Recording.Samples = slices.Clone(e.Loop.Sections), slices.Clone(e.Noise.Recording.Samples)
	e.Port.Input.Filters, e.Port.Output.Filters = ownFilters(e.Port.Input.Filters), ownFilters(e.Port.Output.Filters)
	e.Port.DigitalBalance.Taps, e.Changes = slices.Clone(e.Port.DigitalBalance.Taps), slices.Clone(e.Changes)
	for i, change := range e.Changes {
		e.Changes[i].To = ownEnd(change.To)
	}
	return e
}

func ownFilters(filters []dsp.Roots) []dsp.Roots {
	filters = slices.Clone(filters)
	for i, f := range filters {
		filters[i] = dsp.Roots{ZerosHz: slices.Clone(f.ZerosHz), PolesHz: slices.Clone(f.PolesHz)}
	}
	return filters
}

func ownMasks(tests []measure.Test) []measure.Test {
	for i, t := range tests {
		tests[i].Mask.Min, tests[i].Mask.Max = slices.Clone(t.Mask.Min), slices.Clone(t.Mask.Max)
	}
	return tests
}
