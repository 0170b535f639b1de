package scenarios

import (
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// flawKeys is the unbalance of the equipment at either end.
type flawKeys struct {
	Conversion keys.Number `key:"conversion" default:"0" range:"-0.5,0.5" doc:"G.117's factor k of unbalance: 0 is balanced, and 0.5 earths one wire"`
	Resistor   keys.Number `key:"feed_resistor_ohms" default:"100" range:"0,10000" doc:"in series with each wire, as part of the impedance"`
	Mismatch   keys.Number `key:"resistor_mismatch_percent" default:"0" range:"-100,100" doc:"tip's resistor less ring's"`
	Tip        keys.Number `key:"tip_capacitance_pf" default:"0" range:"0,1e7" doc:"to earth"`
	Ring       keys.Number `key:"ring_capacitance_pf" default:"0" range:"0,1e7" doc:"to earth"`
}

func (k *flawKeys) build(longitudinal hybrid.Impedance) hybrid.Earth {
	return hybrid.Earth{
		Impedance: longitudinal, Conversion: float64(k.Conversion), MismatchOhms: float64(k.Resistor * k.Mismatch / 100),
		TipPF: float64(k.Tip), RingPF: float64(k.Ring),
	}
}

type portEarthKeys struct {
	Impedance impedance `key:"impedance" default:"300" doc:"longitudinal: from tip and ring together to earth"`
	flawKeys
	Rejection keys.Optional `key:"cmrr_db" default:"off" of:"off" range:"0,200" doc:"common-mode rejection of the input amplifier"`
}

type lineEarthKeys struct {
	Impedance impedance `key:"impedance" default:"open" doc:"longitudinal; a telephone floats"`
	flawKeys
}

// The cable's defaults are typical, and unconfirmed.
type cableEarthKeys struct {
	Capacitance          keys.Number `key:"nf_per_km" default:"100" range:"0,1000" doc:"from both wires together to earth"`
	Inductance           keys.Number `key:"mh_per_km" default:"2" range:"0,100" doc:"of both wires with the earth as return"`
	ResistanceUnbalance  keys.Number `key:"resistance_unbalance_percent" default:"0" range:"-50,50" doc:"tip's less ring's"`
	CapacitanceUnbalance keys.Number `key:"capacitance_unbalance_pf_per_km" default:"0" range:"-10000,10000" doc:"tip's to earth less ring's"`
}

func (k *cableEarthKeys) build() hybrid.CableEarth {
	return hybrid.CableEarth{
		NanofaradsPerKm: float64(k.Capacitance), MillihenriesPerKm: float64(k.Inductance),
		ResistanceUnbalancePercent: float64(k.ResistanceUnbalance), CapacitanceUnbalancePFPerKm: float64(k.CapacitanceUnbalance),
	}
}
