package g117

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// twoPort measures the loop between two bridges (4.2.2 and 4.2.3), towards the
// port (in) and away from it (out). A flawless port is the nearer bridge.
func twoPort(end channel.End) []measure.Test {
	loop := inBridge(channel.Port{
		Nominal: bridgeTransverse, Hybrid: hybrid.Hybrid{Impedance: bridgeTransverse}, Earth: bridgeLongitudinal,
	})
	loop.Loop.Sections, loop.CableEarth = end.Loop.Sections, end.CableEarth

	type side struct{ generator, transverse, longitudinal channel.Point }
	port := side{channel.PCM, channel.TipRing, channel.PortLongitudinal}
	line := side{channel.Line, channel.Line, channel.LineLongitudinal}
	oneWay := func(name string, from, to side) []measure.Test {
		return []measure.Test{
			quotient("ttl."+name, "4.2.2", loop, from.generator, from.transverse, to.transverse),
			quotient("tctl."+name, "4.2.2", loop, from.generator, from.transverse, to.longitudinal),
			quotient("ltl."+name, "4.2.3", loop, from.longitudinal, "", to.longitudinal),
			quotient("lctl."+name, "4.2.3", loop, from.longitudinal, "", to.transverse),
		}
	}
	return append(oneWay("in", line, port), oneWay("out", port, line)...)
}
