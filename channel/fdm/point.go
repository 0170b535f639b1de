package fdm

import (
	"strconv"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

const (
	// Channels is the number of channels in a group. They count from 1.
	Channels = 12
	// GroupRateHz is the rate at which the group is simulated.
	GroupRateHz = 256000
	// GroupLowHz is the bottom of the basic group.
	GroupLowHz = 60000
	// GroupHighHz is its top, and the carrier of channel 1.
	GroupHighHz = 108000
	// ReferenceHz is where each channel's gain is aligned.
	ReferenceHz = 800
	// SignallingHz is the frequency of the signalling tone within its channel.
	SignallingHz = 3825

	spacingHz = 4000
)

// The points that a terminal has once.
const (
	// Group leads into the receiver, and out of the sender.
	Group channel.Point = "group"
	// Alarm gives 1 while the group pilot is interrupted, and otherwise 0.
	Alarm channel.Point = "alarm"
)

// Voice returns the point that leads into channel n's sender, and out of its receiver.
func Voice(n int) channel.Point { return channel.Point("ch" + strconv.Itoa(n)) }

// Signalling returns the signalling leads of channel n. The tone is sent while
// the input is above 0; the output is 1 while it is received, and otherwise 0.
func Signalling(n int) channel.Point { return channel.Point("sig" + strconv.Itoa(n)) }

// CarrierHz returns the carrier of channel n. A voice frequency lies that far below it.
func CarrierHz(n int) float64 { return float64(GroupHighHz - (n-1)*spacingHz) }

// peak is that of a 0 dBm0 sine at every analogue point.
var peak = dsp.Amplitude(-3.14)

// Points implements [channel.Device].
func (t Terminal) Points() []channel.PointInfo {
	var points []channel.PointInfo
	for n := 1; n <= Channels; n++ {
		points = append(points, channel.PointInfo{Point: Voice(n), InPeak: peak, OutPeak: peak, RateHz: channel.FrameRateHz})
	}
	points = append(points, channel.PointInfo{Point: Group, InPeak: peak, OutPeak: peak, RateHz: GroupRateHz})
	for n := 1; n <= Channels && t.SignallingDBm0.On; n++ {
		points = append(points, channel.PointInfo{Point: Signalling(n), InPeak: 1, OutPeak: 1, Digital: true, RateHz: channel.FrameRateHz})
	}
	if t.Pilot != NoPilot {
		points = append(points, channel.PointInfo{Point: Alarm, OutPeak: 1, Digital: true, RateHz: channel.FrameRateHz})
	}
	return points
}
