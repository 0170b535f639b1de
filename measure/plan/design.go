package plan

// Design is a part's own noise beside its design objective (G.123 2.1 and 3.2).
// A chain can meet clause 4's limit on the sum while a part misses its own.
type Design struct {
	Part   int     `json:"part"` // from 1
	Clause string  `json:"clause"`
	Pass   bool    `json:"pass"`
	Value  float64 `json:"value"`
	Max    float64 `json:"max"`
	Unit   string  `json:"unit"`
	// Assumed says that Value is Annex A's allowance and not the part's own
	// figure, so it is not judged.
	Assumed bool `json:"assumed,omitempty"`
}

const (
	exchangePW0p    = 200 // 3.2
	localPW0p       = 500 // 2.1.2, note 1
	annexAPW0pPerKm = 4   // A.4
	veryLongKm      = 2500
)

// LineNoiseObjective returns the most line noise that G.123 allows an analogue
// circuit of a length, and the clause that says so.
func LineNoiseObjective(lengthKm float64) (pW0pPerKm float64, clause string) {
	if lengthKm > veryLongKm {
		return 2, "G.123 2.1.1"
	}
	return 3, "G.123 2.1.2"
}

// designs holds each part to what applies to it. Clause 3 is not for a two-wire
// exchange, and 2.2 and 2.3 give no figure for a digital or a mixed circuit.
func (c Chain) designs() []Design {
	designs, firstFourWire := []Design{}, len(c.Parts)-len(c.fourWire())
	for i, p := range c.Parts {
		hold := func(clause string, value, most float64, unit string, assumed bool) {
			designs = append(designs, Design{i + 1, clause, assumed || atMost(value, most), value, most, unit, assumed})
		}
		if p.Kind == Exchange && i >= firstFourWire {
			hold("G.123 3.2", p.NoisePW0p, exchangePW0p, "pW0p", false)
		}
		if (p.Kind == ShortHaul || p.Kind == LongHaul) && p.NoisePW0pPerKm*p.LengthKm > 0 {
			most, clause := LineNoiseObjective(p.LengthKm)
			// A.5 withdraws the allowance from very long circuits.
			assumed := p.NoiseAssumed && p.NoisePW0pPerKm == annexAPW0pPerKm && p.LengthKm <= veryLongKm
			hold(clause, p.NoisePW0pPerKm, most, "pW0p/km", assumed)
		}
		if p.Local {
			hold("G.123 2.1.2, note 1", p.NoisePW0p+p.NoisePW0pPerKm*p.LengthKm, localPW0p, "pW0p", false)
		}
	}
	return designs
}
