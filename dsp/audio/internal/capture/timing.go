package capture

import (
	"math"
	"slices"
)

// Timing is when one direction's packets arrived.
type Timing struct {
	PacketMs float64
	// LateMs has each packet in the order sent: how much longer it took than the quickest, or +Inf if it was lost.
	LateMs []float64
}

// Timing works out when the packets of one of its calls' directions arrived.
func (f *File) Timing(d *Direction) (Timing, error) {
	packets, err := f.packets(d.stream, d.stream.first)
	if err != nil {
		return Timing{}, err
	}
	l := newLayout(packets)
	var late []float64
	var sizes []uint16
	paused := int32(0)
	for i, p := range l.voice {
		// A receiver has only the timestamps, so to it a short pause that they hide makes the rest late.
		if pause := l.pauses[i]; pause < 2*RateHz {
			paused += pause
		}
		late = append(append(late, slices.Repeat([]float64{math.Inf(1)}, int(l.lostBefore[i]))...), float64(l.transits[i]+paused)/ms)
		sizes = append(sizes, p.size)
	}
	quickest := slices.Min(late)
	for i := range late {
		late[i] -= quickest
	}
	slices.Sort(sizes)
	return Timing{PacketMs: float64(sizes[len(sizes)/2]) / ms, LateMs: late}, nil
}
