package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Kind is what a part of a chain is.
type Kind string

// The kinds of part. All but Exchange are circuits.
const (
	Exchange  Kind = "exchange"
	ShortHaul Kind = "short-haul" // FDM, up to 250 km
	LongHaul  Kind = "long-haul"  // FDM
	Digital   Kind = "digital"
	Mixed     Kind = "mixed" // digital and long-haul FDM sections
)

// CountsInL says whether the kind's length is part of G.123's L.
func (k Kind) CountsInL() bool { return k == LongHaul || k == Mixed }

// countsInN says whether a four-wire part of the kind is one of G.122's n.
func (k Kind) countsInN() bool { return k == ShortHaul || k.CountsInL() }

// Part is an exchange or a circuit.
type Part struct {
	Name string
	Kind Kind
	// LengthKm of a mixed circuit is that of its analogue sections.
	LengthKm float64
	// The nominal loss towards the international centre, and from it.
	SendLossDB, ReceiveLossDB float64
	// DeviationDB is the standard deviation of the loss in one direction.
	DeviationDB float64
	// Noise is referred to the part's sending end, so its own loss lowers it.
	NoisePW0p, NoisePW0pPerKm float64
	// TwoWire puts the part, and all before it, on the subscriber's side of
	// the terminating set, where its loss is no part of the path a-t-b.
	TwoWire bool
	// NoiseAssumed says that NoisePW0pPerKm, while it is Annex A's 4, is only a
	// planner's allowance, which G.123 2.1.2 does not judge.
	NoiseAssumed bool
	// Local marks the circuit from the local exchange to the primary centre.
	Local bool
}

// NewPart returns a part with the Recommendations' values: noise from G.123
// 3.2 and A.4, loss from A.5, and deviation from G.122 2.2 and 3.1, note 3.
// They give no figure for a codec's noise, so add that to NoisePW0p.
func NewPart(kind Kind, lengthKm float64) Part {
	p := Part{Kind: kind, LengthKm: lengthKm}
	switch kind {
	case Exchange:
		p.NoisePW0p = exchangePW0p
	case ShortHaul:
		p.NoisePW0p = 2000
	case LongHaul, Mixed:
		p.NoisePW0pPerKm, p.NoiseAssumed = annexAPW0pPerKm, true
	}
	if kind.countsInN() {
		p.SendLossDB, p.ReceiveLossDB, p.DeviationDB = 0.5, 0.5, 1
	}
	return p
}

// Distribution is a Gaussian loss, over many calls.
type Distribution struct {
	MeanDB      float64 `json:"mean_db"`
	DeviationDB float64 `json:"deviation_db"`
}

// Termination is the terminating set t, where four wires become two.
type Termination struct {
	// LossDB is the sum of the losses a-t and t-b, without those of the parts.
	LossDB float64
	// The balance return loss at the worst frequency while a call is set up,
	// the same once it is established, and that weighted for echo.
	SetUp, Stability, Echo Distribution
}

// DefaultTermination returns that of G.122's examples (2.2, 3.2 and 4.3).
func DefaultTermination() Termination {
	return Termination{LossDB: 4, SetUp: Distribution{2, 0}, Stability: Distribution{6, 2.5}, Echo: Distribution{11, 3}}
}

// Chain is a national system.
type Chain struct {
	Parts       []Part // from the subscriber to the international centre
	Termination Termination
}

// PartError is a fault in one part of a chain.
type PartError struct {
	Index int // in Chain.Parts
	Err   error
}

func (e *PartError) Error() string { return fmt.Sprintf("part %d: %v", e.Index+1, e.Err) }

func (e *PartError) Unwrap() error { return e.Err }

// Validate returns the chain's first fault, as a [*PartError] if it is a part's.
func (c Chain) Validate() error {
	if len(c.Parts) == 0 {
		return errors.New("the chain has no parts; add an exchange or a circuit")
	}
	t := c.Termination
	if !within(-largest, t.LossDB, t.SetUp.MeanDB, t.Stability.MeanDB, t.Echo.MeanDB) ||
		!within(0, t.SetUp.DeviationDB, t.Stability.DeviationDB, t.Echo.DeviationDB) {
		return fmt.Errorf("termination: give losses within ±%g and deviations from 0 to %[1]g", largest)
	}
	fourWire := false
	for i, p := range c.Parts {
		if err := p.validate(fourWire); err != nil {
			return &PartError{i, err}
		}
		fourWire = fourWire || p.Kind != Exchange && !p.TwoWire
	}
	return nil
}

func (p Part) validate(afterFourWire bool) error {
	switch {
	case !slices.Contains([]Kind{Exchange, ShortHaul, LongHaul, Digital, Mixed}, p.Kind):
		return fmt.Errorf("unknown kind %.30q; use exchange, short-haul, long-haul, digital or mixed", p.Kind)
	case !within(-largest, p.SendLossDB, p.ReceiveLossDB):
		return fmt.Errorf("give losses within ±%g", largest)
	case !within(0, p.LengthKm, p.DeviationDB, p.NoisePW0p, p.NoisePW0pPerKm):
		return fmt.Errorf("give a length, a deviation and noise from 0 to %g", largest)
	case p.Kind == Exchange && p.LengthKm+p.NoisePW0pPerKm > 0:
		return errors.New("an exchange has no length and no noise per km; give them to a circuit")
	case p.Kind == Exchange && p.Local:
		return errors.New("an exchange cannot be the local circuit; mark the circuit that follows it")
	case p.TwoWire && afterFourWire:
		return errors.New("a two-wire part follows a four-wire circuit; list the parts from the subscriber, and mark every circuit before the terminating set as two-wire")
	}
	return nil
}

// largest keeps sums and squares finite.
const largest = 1e9

// within is false for NaN.
func within(least float64, values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || x < least || x > largest })
}

// fourWire returns the parts between the terminating set and the international circuit.
func (c Chain) fourWire() []Part {
	for i, p := range slices.Backward(c.Parts) {
		if p.TwoWire {
			return c.Parts[i+1:]
		}
	}
	return c.Parts
}
