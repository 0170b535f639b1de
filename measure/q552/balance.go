package q552

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g117"
)

// figure2 is what G.117 A.4 says of Q.553's limit.
var figure2 = measure.Mask{Grade: measure.Secondary, Min: measure.Steps(300, 40, 600, 46, 3400)}

// BalanceTests returns the tests of unbalance about earth (2.1.2 and 2.2.2).
// They are made on the port alone, in G.117's bridge of 600 and 150 Ω. The loop
// serves only to report the least LCL in the real circuit beside them.
func BalanceTests(end channel.End) []measure.Test { return BalanceTestsIn(end, g117.UsualBridge) }

// BalanceTestsIn is [BalanceTests] in another bridge. Figure 3 allows 600 to 900 Ω.
func BalanceTestsIn(end channel.End, bridge g117.Bridge) []measure.Test {
	lcl, tcl := bridge.LCL(end.Port), bridge.TCL(end.Port)
	lcl.ID, lcl.Clause, lcl.Mask = "q552.lcl", "Q.552 2.1.2", figure2
	tcl.ID, tcl.Clause = "q552.tcl", "Q.552 2.1.2"
	tcl.Mask = measure.Mask{Grade: measure.Text, Min: measure.Flat(40)} // note 2

	lcl.OwnLoad, tcl.OwnLoad = true, true

	inBridge := lcl.Measure
	lcl.Measure = func(b *measure.Bench) []measure.Point {
		least, name := measure.Result{Points: g117.CircuitLCL(end).Measure(b)}.Worst(), "in the real circuit"
		if least.AtFloor {
			name += ", at least"
		}
		b.Report(name, least.Value, "dB")
		return inBridge(b)
	}
	return []measure.Test{lcl, tcl}
}
