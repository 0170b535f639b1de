package design

import (
	"cmp"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
)

// Balance is the best network or filter for a port on a set of loops. Its echo
// and stability losses hold the pads.
type Balance struct {
	Method string  `json:"method"`
	Goal   string  `json:"goal"`
	Series string  `json:"series"`
	PadsDB float64 `json:"pads_db"`
	RsOhms float64 `json:"rs_ohm"`
	RpOhms float64 `json:"rp_ohm"`
	CpNF   float64 `json:"cp_nf"`
	Outcome
	Before  Outcome       `json:"before"` // with the scenario's own network
	Loops   []BalanceLoop `json:"loops"`
	Centres []Centres     `json:"centres"`
	Named   []Named       `json:"named"` // the best first

	*Digital
	MinStabilityDB *float64 `json:"min_stability_db,omitempty"`

	// What the figures were computed from.
	BeforePath hybrid.Transhybrid `json:"-"`
	AfterPath  hybrid.Transhybrid `json:"-"`
	Network    hybrid.Impedance   `json:"-"`
	Population hybrid.Population  `json:"-"`
}

// Aims is what the search is for.
type Aims struct {
	Goal        hybrid.Goal
	Series      hybrid.ESeries
	Taps, Bits  int // of a digital filter; no taps is none
	StabilityDB *float64
}

// Score is a balance network with its echo loss over the loops.
type Score struct {
	Balance         string  `json:"balance"`
	WorstEchoLossDB float64 `json:"worst_echo_loss_db"`
	MeanEchoLossDB  float64 `json:"mean_echo_loss_db"` // of the powers
}

// Outcome adds the least stability loss over the loops, and over the open and
// short circuit of Q.552 3.1.8.2.
type Outcome struct {
	Score
	StabilityLossDB          float64 `json:"stability_loss_db"`
	OpenShortStabilityLossDB float64 `json:"open_short_stability_loss_db"`
}

// Digital is a balance filter in fixed point.
type Digital struct {
	Taps         []float64 `json:"taps"`
	RateHz       float64   `json:"rate_hz"`
	Bits         int       `json:"bits"`
	FractionBits int       `json:"fraction_bits"`
	Words        []int     `json:"words"`
	// ThreeParts is what the best network achieves without it.
	ThreeParts Outcome `json:"three_parts"`
}

// BalanceLoop is one loop's echo loss with the old network and the new.
type BalanceLoop struct {
	Name        string  `json:"name,omitempty"`
	LengthKm    float64 `json:"length_km"`
	Termination string  `json:"termination"`
	Weight      float64 `json:"weight"`
	BeforeDB    float64 `json:"echo_loss_before_db"`
	AfterDB     float64 `json:"echo_loss_db"`
}

// Centres are the best impedances at one frequency (Q.552 I.6).
type Centres struct {
	Hz                 float64 `json:"hz"`
	Centroid           Ohms    `json:"centroid"`
	Circle             Ohms    `json:"smallest_circle"`
	CircleReturnLossDB float64 `json:"smallest_circle_return_loss_db"`
}

// Named is the score of an impedance that has a name.
type Named struct {
	Name string `json:"name"`
	Score
}

var goalNames = [...]string{hybrid.WorstCase: "worst", hybrid.MeanPower: "mean"}

// NewBalance finds the best network or filter for a port, and gathers the evidence.
func NewBalance(port channel.Port, cases []Case, aims Aims) (Balance, error) {
	b := Balance{
		Method: computed, Goal: goalNames[aims.Goal], Series: aims.Series.String(), PadsDB: padsDB(port), Centres: []Centres{},
		MinStabilityDB: aims.StabilityDB, BeforePath: port.Transhybrid(),
	}
	for _, c := range cases {
		b.Population = append(b.Population, hybrid.WeightedLoop{Loop: c.End.WholeLoop(), Weight: c.Weight})
	}
	balancer, err := b.search(port, aims)
	if err != nil {
		return b, err
	}
	b.Before = b.outcome(b.BeforePath)
	for i, c := range cases {
		km, loop := math.Round(c.End.Loop.PathKm()*1e9)/1e9, b.Population[i].Loop
		b.Loops = append(b.Loops, BalanceLoop{c.Name, km, c.Termination, c.Weight, hybrid.EchoLoss(b.BeforePath.EchoPath(loop)), hybrid.EchoLoss(b.AfterPath.EchoPath(loop))})
	}
	for _, hz := range MarksHz() {
		if c, ok := b.Population.Centres(hz); ok {
			b.Centres = append(b.Centres, Centres{hz, OhmsOf(c.CentroidOhms), OhmsOf(c.CircleOhms), c.CircleReturnLossDB})
		}
	}
	for _, named := range hybrid.NamedImpedances() {
		z, _ := hybrid.ParseImpedance(named.Expression) // the table is sound
		b.Named = append(b.Named, Named{named.Name, score(balancer, z)})
	}
	slices.SortStableFunc(b.Named, func(x, y Named) int {
		if aims.Goal == hybrid.MeanPower {
			return cmp.Compare(y.MeanEchoLossDB, x.MeanEchoLossDB)
		}
		return cmp.Compare(y.WorstEchoLossDB, x.WorstEchoLossDB)
	})
	return b, nil
}
