package plan

import (
	"slices"

	"github.com/tipring/tipring/dsp"
)

// Noise is the psophometric power that a national system sends, at the zero
// relative level point of the first international circuit (G.123 clause 4).
type Noise struct {
	Clause    string  `json:"clause"`
	Pass      bool    `json:"pass"`
	TotalPW0p float64 `json:"total_pw0p"`
	LimitPW0p float64 `json:"limit_pw0p"` // the lesser of 4000 + 4L and 7000 + 2L
	// LongHaulKm is L, the length of long-haul FDM.
	LongHaulKm float64 `json:"long_haul_km"`
	// The total in the form A + BL of A.2.
	FixedPW0p float64 `json:"fixed_pw0p"`
	PW0pPerKm float64 `json:"pw0p_per_km"`
	Shares    []Share `json:"parts"` // in the chain's order
}

// Share is one part's contribution to the [Noise].
type Share struct {
	Name     string  `json:"name"`
	Kind     Kind    `json:"kind"`
	LengthKm float64 `json:"length_km"`
	OwnPW0p  float64 `json:"own_pw0p"` // at the part's sending end
	LossDB   float64 `json:"loss_db"`  // from there to the international circuit
	PW0p     float64 `json:"pw0p"`     // after that loss
	Fraction float64 `json:"share"`    // of the total, from 0 to 1
}

// noiseOf sums the parts from the international centre backwards, as A.4 does.
func noiseOf(parts []Part) Noise {
	n := Noise{Clause: "G.123 4", Shares: make([]Share, len(parts))}
	var lossDB, longHaulPW0p float64
	for i, p := range slices.Backward(parts) {
		lossDB += p.SendLossDB
		gain, line := dsp.Power(-lossDB), p.NoisePW0pPerKm*p.LengthKm
		own := p.NoisePW0p + line
		n.Shares[i] = Share{Name: p.Name, Kind: p.Kind, LengthKm: p.LengthKm, OwnPW0p: own, LossDB: lossDB, PW0p: gain * own}
		if p.Kind.CountsInL() {
			n.LongHaulKm += p.LengthKm
			longHaulPW0p += gain * line
			n.FixedPW0p += gain * p.NoisePW0p
		} else {
			n.FixedPW0p += gain * own
		}
	}
	n.TotalPW0p = n.FixedPW0p + longHaulPW0p
	if n.LongHaulKm > 0 {
		n.PW0pPerKm = longHaulPW0p / n.LongHaulKm
	}
	if n.TotalPW0p > 0 {
		for i := range n.Shares {
			n.Shares[i].Fraction = n.Shares[i].PW0p / n.TotalPW0p
		}
	}
	n.LimitPW0p = min(4000+4*n.LongHaulKm, 7000+2*n.LongHaulKm)
	n.Pass = atMost(n.TotalPW0p, n.LimitPW0p)
	return n
}
