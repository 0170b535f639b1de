package g117

import (
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// betweenBridges returns the loop with a bridge at each end. A flawless port is the nearer one.
func betweenBridges(end channel.End) channel.End {
	z := UsualBridge.transverse()
	loop := inBridge(channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z}, Earth: UsualBridge.longitudinal()})
	loop.Loop.Sections, loop.CableEarth = end.Loop.Sections, end.CableEarth
	return loop
}

// twoPort measures the loop between two bridges: from the far end (in), and from
// the port's end (out).
func twoPort(end channel.End) []measure.Test {
	loop, turned := betweenBridges(end), betweenBridges(end)
	turned.Loop = turned.Loop.Reversed()

	type side struct{ generator, transverse, longitudinal channel.Point }
	port := side{channel.PCM, channel.TipRing, channel.PortLongitudinal}
	line := side{channel.Line, channel.Line, channel.LineLongitudinal}
	oneWay := func(name string, from, to side) []measure.Test {
		tests := []measure.Test{
			quotient{loop, from.generator, from.transverse, to.transverse, false}.test("ttl."+name, "4.2.2"),
			quotient{loop, from.generator, from.transverse, to.longitudinal, false}.test("tctl."+name, "4.2.2"),
			quotient{loop, from.longitudinal, "", to.longitudinal, false}.test("ltl."+name, "4.2.3"),
			quotient{loop, from.longitudinal, "", to.transverse, false}.test("lctl."+name, "4.2.3"),
		}
		tests[0].Worse = measure.Higher // it is the loss of the wanted signal
		return tests
	}
	tests := slices.Concat(oneAccess("in", loop), oneWay("in", line, port))
	// Turned round, a loop of many loaded sections may have too many.
	if turned.Loop.Validate() == nil {
		tests = append(tests, oneAccess("out", turned)...)
	}
	return append(tests, oneWay("out", port, line)...)
}

// oneAccess measures the far end of a loop as a one-port (3.2.1 and 4.2.1). The
// clause's two output levels are left out: a cable makes no signal.
func oneAccess(name string, loop channel.End) []measure.Test {
	id := func(quantity string) string { return "loop-" + quantity + "." + name }
	return []measure.Test{
		returnLoss(id("trl"), "4.2.1", loop),
		quotient{loop, channel.Line, channel.Line, channel.LineLongitudinal, false}.test(id("tcl"), "3.2.1"),
		quotient{loop, channel.LineLongitudinal, "", channel.Line, false}.test(id("lcl"), "3.2.1"),
		impedanceLoss(id("lil"), "3.2.1", loop),
	}
}
