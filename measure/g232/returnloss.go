package g232

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/measure"
)

// returnLoss measures the four pairs of terminals against their nominal
// impedances (11.3 and clause 12).
func (s suite) returnLoss() []measure.Test {
	one := func(name, clause string, limit measure.Limit, stepHz float64, bridge channel.Device) measure.Test {
		return measure.Test{
			ID: "g232.return-loss." + name, Clause: clause, Unit: "dB", XUnit: "Hz", Mask: measure.Mask{Grade: measure.Text, Min: limit},
			Measure: func(b *measure.Bench) []measure.Point {
				at := channel.Tap{Point: fdm.Bridge, RateHz: bridge.Points()[0].RateHz}
				return b.ReturnLoss(bridge, at, measure.Range(limit[0].X, limit[len(limit)-1].X, stepHz), 0)
			},
		}
	}
	t := s.terminal
	voiceLimit, groupLimit := measure.Steps(300, 15, 600, 20, 3400), measure.Steps(fdm.GroupLowHz, 20, fdm.GroupHighHz)
	return []measure.Test{
		one("voice.send", "G.232 11.3", voiceLimit, 100, t.VoiceBridge(t.Send)),
		one("voice.receive", "G.232 11.3", voiceLimit, 100, t.VoiceBridge(t.Receive)),
		one("group.send", "G.232 12", groupLimit, 4000, t.GroupBridge(t.Send)),
		one("group.receive", "G.232 12", groupLimit, 4000, t.GroupBridge(t.Receive)),
	}
}
