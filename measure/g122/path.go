package g122

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// switchingPointsDB is how far the level at b lies above that at a (B.3).
const switchingPointsDB = 0.5

// pathLoss measures the path a-t-b between the virtual switching points, and
// parts it into the two pads and the balance return loss, as B.3 does.
func pathLoss(end channel.End) measure.Test {
	const hz = channel.ReferenceHz
	return measure.Test{
		ID: "g122.path-loss", Clause: "G.122 B.3", Unit: "dB", XUnit: "Hz",
		Measure: func(b *measure.Bench) []measure.Point {
			p, pcm, line := end.Port, channel.Tap{Point: channel.PCM, RateHz: channel.FrameRateHz}, channel.Tap{Point: channel.Line, RateHz: channel.FrameRateHz}
			matched := p.Terminated(p.Impedance())
			pads := b.Connect(matched, pcm, line).Loss(hz, -10).Value - p.Output.LevelDBr + b.Connect(matched, line, pcm).Loss(hz, -10).Value + p.Input.LevelDBr
			whole := connect(b, end).loss(hz)
			b.Report("a-t and t-b", pads-switchingPointsDB, "dB")
			b.Report("balance return loss", whole.Value-pads, "dB")
			return measure.Single(hz, whole.Minus(switchingPointsDB))
		},
	}
}
