package plan

import (
	"errors"
	"math"
)

// Budget is a chain held to the objectives of G.123 and G.122.
type Budget struct {
	Pass  bool  `json:"pass"`
	Noise Noise `json:"noise"`
	// Circuits is G.122's n: the analogue or mixed four-wire circuits.
	Circuits  int  `json:"four_wire_circuits"`
	SetUp     Loss `json:"setup"`
	Stability Loss `json:"stability"`
	Echo      Loss `json:"echo"`
	// Designs are the objectives of single parts, in the chain's order.
	Designs []Design `json:"design_objectives"`
}

// Budget computes the chain's noise and losses. Every number in it is finite.
func (c Chain) Budget() (Budget, error) {
	if err := c.Validate(); err != nil {
		return Budget{}, err
	}
	noise := noiseOf(c.Parts)
	if sum := noise.TotalPW0p + noise.PW0pPerKm; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return Budget{}, errors.New("the chain has too much gain to compute; give losses in dB, positive for a loss")
	}
	t := c.Termination
	path, n := pathOf(t.LossDB, c.fourWire())
	b := Budget{
		Noise: noise, Circuits: n, Designs: c.designs(),
		SetUp: setUp(path.plus(t.SetUp)), Stability: Stability(path.plus(t.Stability), n), Echo: Echo(path.plus(t.Echo), n),
	}
	b.Pass = b.Noise.Pass && b.SetUp.Pass && b.Stability.Pass && b.Echo.Pass
	for _, d := range b.Designs {
		b.Pass = b.Pass && d.Pass
	}
	return b, nil
}

// atMost compares with a limit of 0 or more. The Recommendations' examples lie
// exactly on their limits, so rounding must not decide.
func atMost(x, limit float64) bool { return x <= limit*(1+1e-12) }
