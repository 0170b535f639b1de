package design

import (
	"cmp"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// search fills in the answer. It returns the judge of other networks.
func (b *Balance) search(port channel.Port, aims Aims) (*hybrid.Balancer, error) {
	// A real circuit or a digital filter may ring where the codec's filters have long cut it off.
	if port.Schematic.Circuit != nil || b.BeforePath.Digital != nil || aims.Taps > 0 {
		b.BeforePath.Filters = codecFilters(port)
	}
	analogue := b.BeforePath
	if aims.Taps > 0 {
		analogue.Digital = nil
	}
	balancer, err := analogue.Balancer(b.Population)
	if err != nil {
		return nil, err
	}
	network := balancer.Best(aims.Goal, aims.Series)
	b.AfterPath = b.stable(port, func(leastDB *float64) hybrid.Transhybrid {
		if leastDB != nil {
			network = balancer.BestStable(aims.Goal, aims.Series, *leastDB)
		}
		analogue.Hybrid.Balance = network.Impedance()
		return analogue
	})
	b.Network, b.RsOhms, b.RpOhms, b.CpNF = network.Impedance(), network.RsOhms, network.RpOhms, math.Round(network.CpFarads*1e15)/1e6
	if b.Outcome = b.outcome(b.AfterPath); aims.Taps == 0 {
		return balancer, nil
	}
	var taps hybrid.Taps
	spec := hybrid.TapSpec{Count: aims.Taps, RateHz: cmp.Or(port.DigitalBalance.RateHz, channel.UsualBalanceRateHz), Bits: aims.Bits, Goal: aims.Goal}
	b.AfterPath = b.stable(port, func(leastDB *float64) hybrid.Transhybrid {
		spec.StabilityDB = leastDB
		taps, err = b.BeforePath.BestTaps(b.Population, spec)
		return hybrid.Transhybrid{Hybrid: b.BeforePath.Hybrid, Matched: b.BeforePath.Matched, Digital: taps.At, Filters: b.BeforePath.Filters}
	})
	if err != nil {
		return nil, err
	}
	b.Digital, b.Outcome = &Digital{taps.Values(), taps.RateHz, aims.Bits, taps.FractionBits, taps.Words, b.Outcome}, b.outcome(b.AfterPath)
	return balancer, nil
}

// stable designs for the stability loss that was asked. If it can, it keeps the
// ripple of the codec's filters in hand, so that a test set reads that loss too.
func (b *Balance) stable(port channel.Port, design func(leastDB *float64) hybrid.Transhybrid) hybrid.Transhybrid {
	if b.MinStabilityDB == nil {
		return design(nil)
	}
	inHandDB := 0.03 // for the meter
	if b.BeforePath.Filters == nil {
		peakDB := 0.0
		for _, hz := range measure.Range(20, 4000, 20) {
			peakDB = max(peakDB, -lossDB(codecFilters(port)(hz)))
		}
		inHandDB += peakDB
	}
	if t := design(new(*b.MinStabilityDB + inHandDB)); min(t.StabilityLoss(b.Population)) >= *b.MinStabilityDB {
		return t
	}
	return design(b.MinStabilityDB)
}

// codecFilters is [channel.Port.Filters] without the decoder's hold and its equaliser.
func codecFilters(port channel.Port) dsp.Response {
	return func(hz float64) complex128 {
		gain := complex(1, 0)
		for _, filter := range slices.Concat(port.Input.Filters, port.Output.Filters) {
			gain *= filter.At(hz) / filter.At(channel.ReferenceHz)
		}
		return gain
	}
}

// Unstable reports whether the answer misses the stability loss that was asked.
func (b Balance) Unstable() bool {
	return b.MinStabilityDB != nil && min(b.StabilityLossDB, b.OpenShortStabilityLossDB) < *b.MinStabilityDB
}

func score(balancer *hybrid.Balancer, z hybrid.Impedance) Score {
	worst, mean := balancer.EchoLoss(z)
	return Score{z.String(), worst, mean}
}

func (b Balance) outcome(t hybrid.Transhybrid) Outcome {
	balancer, _ := t.Balancer(b.Population) // the search has found both sound
	onLoops, openOrShort := t.StabilityLoss(b.Population)
	return Outcome{score(balancer, t.Hybrid.Balance), onLoops, openOrShort}
}
