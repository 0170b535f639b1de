package q552

import (
	"fmt"

	"github.com/tipring/tipring/measure"
)

// Operator names a row of Table 2.
type Operator string

// The rows of Table 2.
const (
	ETSI    Operator = "etsi"
	Germany Operator = "germany"
	Austria Operator = "austria"
	BT      Operator = "bt"
	NTT     Operator = "ntt"
	USA     Operator = "usa"
)

// Operators lists the rows of Table 2.
func Operators() []Operator { return []Operator{ETSI, Germany, Austria, BT, NTT, USA} }

var table2 = map[Operator]measure.Limit{
	ETSI:    measure.Lines(300, 14, 500, 18, 2000, 18, 3400, 14),
	Germany: measure.Lines(300, 14, 500, 18, 2000, 18, 3400, 14),
	Austria: measure.Lines(300, 14.5, 500, 18, 2500, 18, 3400, 14.5),
	BT:      measure.Steps(200, 18, 800, 20, 2000, 24, 4000),
	NTT:     measure.Steps(300, 22, 3400),
	USA:     measure.Steps(200, 20, 500, 26, 3400),
}

// returnLoss measures the port's impedance against the nominal network
// (2.1.1.2 and 2.2.1.2).
func (s suite) returnLoss() []measure.Test {
	clause := "Q.552 2.1.1.2"
	if s.Interface == Z {
		clause = "Q.552 2.2.1.2"
	}
	limit := table2[s.ReturnLoss]
	return []measure.Test{{
		ID: "q552.return-loss", Clause: clause, Unit: "dB", XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Text, Min: limit, LogX: true},
		Measure: func(b *measure.Bench) []measure.Point {
			if limit == nil {
				b.Fail(fmt.Errorf("operator %q has no row in Table 2", s.ReturnLoss))
				return nil
			}
			return b.ReturnLoss(s.matched(), lineAt(16000), measure.Range(limit[0].X, limit[len(limit)-1].X, 100), referenceDBm0)
		},
	}}
}
