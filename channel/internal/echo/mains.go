package echo

import (
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

// mainsPeriods are whole cycles of 50 and of 60 Hz, in samples. The longest is last.
var mainsPeriods = [...]int{rateHz / 50, 3 * rateHz / 60}

// A comb comes into use when it lowers the floor by humMargin, and stays while it clearly does.
const humMargin = 6

// mains hides hum from the learner, to which it would be noise at every frequency.
//
// A signal less itself a cycle of the mains ago has no hum, nor any harmonic of it. Both
// inputs pass that comb, which leaves the echo path between them as it was. What is sent
// keeps its hum, and on a quiet line none of this runs.
type mains struct {
	combed              signals
	received, send, out comb
	floors              [len(mainsPeriods)]noiseFloor // of out, through each comb
	blocks              int                           // in a row with a loud floor
	period              int                           // of the comb in use, or 0
	unsettled           int                           // blocks until combed is all of that comb
}

func newMains(taps, width int) *mains {
	return &mains{combed: newSignals(taps, width), received: newComb(), send: newComb(), out: newComb()}
}

// follow takes a block as it was heard, with the offset that out has lost, and reports whether combed stands for it.
func (m *mains) follow(heard *signals, offset float64, filter *taps) bool {
	floor := heard.floor.power()
	if floor < audible {
		m.blocks, m.period = 0, 0
		return false
	}
	m.received.add(lastBlock(heard.history))
	m.send.add(lastBlock(heard.send))
	m.out.add(heard.out)
	kernel.AddScaled(lastBlock(m.out), ones, float32(offset))
	if m.blocks++; m.blocks*block <= len(m.out) {
		for i := range m.floors {
			m.floors[i] = newNoiseFloor()
		}
		return false
	}
	if m.choose(floor); m.period == 0 {
		return false
	}
	s := &m.combed
	s.advance()
	m.received.apply(lastBlock(s.history), m.period)
	m.send.apply(lastBlock(s.send), m.period)
	filter.subtractEcho(s.out, lastBlock(s.send), s.history[leadIn:])
	centre(s.out)
	if m.unsettled = max(m.unsettled-1, 0); m.unsettled > 0 {
		s.far.add(variance(lastBlock(s.history)))
	}
	return m.unsettled == 0
}

// choose keeps the comb in use while it does good, and else takes the best, if that does much.
func (m *mains) choose(floor float64) {
	best, least := 0, floor/humMargin
	for i, period := range mainsPeriods {
		m.out.apply(m.combed.out, period)
		m.floors[i].add(variance(m.combed.out))
		left := m.floors[i].power()
		if period == m.period {
			left *= clearly / humMargin
		}
		if left < least {
			best, least = period, left
		}
	}
	if best != m.period {
		m.period, m.unsettled, m.combed.floor = best, len(m.combed.past)/block+1, newNoiseFloor()
	}
}

// comb holds a signal's last block, and the longest period before it.
type comb []float32

func newComb() comb { return make(comb, mainsPeriods[len(mainsPeriods)-1]+block) }

func (c comb) add(x []float32) { copy(c[copy(c, c[block:]):], x) }

// apply filters the last block. Noise keeps its power.
func (c comb) apply(dst []float32, period int) {
	clear(dst)
	kernel.AddWeighted(dst, lastBlock(c), lastBlock(c[:len(c)-period]), math.Sqrt2/2, -math.Sqrt2/2)
	kernel.Flush(dst, dst)
}
