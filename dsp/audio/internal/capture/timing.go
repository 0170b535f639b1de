package capture

import (
	"cmp"
	"math"
	"slices"
)

// Timing is when one direction's packets arrived.
type Timing struct {
	PacketMs float64
	// LateMs has each packet in the order sent: how much longer it took than the quickest, or +Inf if it was lost.
	LateMs []float64
}

// mostLostInARow is RFC 3550's bound, past which the numbers have started again.
const mostLostInARow = 3000

func (s *stream) timing() Timing {
	voice := slices.SortedStableFunc(slices.Values(s.voice), func(a, b packet) int { return cmp.Compare(a.number, b.number) })
	voice = slices.CompactFunc(voice, func(a, b packet) bool { return a.number == b.number })
	sizes := make([]int, len(voice))
	for i, p := range voice {
		sizes[i] = len(p.codes)
	}
	slices.Sort(sizes)
	size, numbers := int64(max(sizes[len(sizes)/2], 1)), slices.Compact(slices.Sorted(slices.Values(s.numbers)))

	late, sent := []float64{0}, int64(0)
	for i, p := range voice[1:] {
		before := voice[i]
		waited, counted := samplesIn(p.arrived.Sub(before.arrived)), int64(p.number-before.number)*size
		// The timestamp covers a pause in sending, and the count a timestamp that sticks or jumps.
		step := int64(int32(p.timestamp - before.timestamp))
		if step <= 0 || distance(step, waited) > distance(counted, waited) {
			step = counted
		}
		if distance(step, waited) > jumpSamples {
			step = waited
		}
		// Key presses and comfort noise take numbers too, and are no loss.
		first, _ := slices.BinarySearch(numbers, before.number)
		last, _ := slices.BinarySearch(numbers, p.number)
		if lost := int64(p.number - before.number - (last - first)); lost <= mostLostInARow {
			for range min(lost, step/size-1) {
				late = append(late, math.Inf(1))
			}
		}
		sent += step
		late = append(late, float64(samplesIn(p.arrived.Sub(voice[0].arrived))-sent)*1000/RateHz)
	}
	quickest := slices.Min(late)
	for i := range late {
		late[i] -= quickest
	}
	return Timing{PacketMs: float64(size) * 1000 / RateHz, LateMs: late}
}

func distance(a, b int64) int64 { return max(a-b, b-a) }
