package echo

import (
	"slices"

	"github.com/tipring/tipring/internal/kernel"
)

// taps is an estimate of the echo path, negated and in reverse order, after zeros that
// fill up a vector. All outside its span are zero, and cost nothing.
type taps struct {
	all []float32
	span
	correlator *correlator // room to work in, which all sets share
}

// span is a range of whole vectors.
type span struct{ from, to int }

func (s span) width() int { return s.to - s.from }

func newTaps(width int, c *correlator) taps { return taps{kernel.Aligned(width), span{0, width}, c} }

func (t *taps) live() []float32 { return t.all[t.from:t.to] }

// subtractEcho sets dst, which is whole vectors, to send less the echo that the taps predict.
// The received sample that goes with send[0] is history[len(t.all)].
func (t *taps) subtractEcho(dst, send, history []float32) {
	t.predict(dst, t.span, history)
	kernel.Add(dst, send)
}

func (t *taps) predict(dst []float32, s span, history []float32) {
	t.correlator.take(history[1+s.from:], s.width(), len(dst))
	t.correlator.correlate(dst, t.all[s.from:s.to])
}

// beginBlock sets dst to what the oldest taps predict for a block that has yet to come, where
// that saves time. It returns the span of the others, which may be empty.
func (t *taps) beginBlock(dst, history []float32) (rest span) {
	old := span{t.from, min(t.to, len(t.all)-block)}
	if !kernel.BlockGainsByParts(old.width()) {
		clear(dst)
		return t.span
	}
	t.predict(dst, old, history)
	return span{old.to, t.to}
}

func (t *taps) set(other *taps) {
	clear(t.live())
	t.span = other.span
	copy(t.live(), other.live())
}

// approach moves a share of the way to other taps. Outside their span, it takes their zeros.
func (t *taps) approach(other *taps, share float32) {
	t.confine(other.span)
	kernel.AddScaled(t.live(), t.live(), -share)
	kernel.AddScaled(t.live(), other.live(), share)
}

func (t *taps) confine(s span) {
	clear(t.all[t.from:max(s.from, t.from)])
	clear(t.all[min(s.to, t.to):t.to])
	t.span = s
}

// echoSpan returns the part of the taps that stands out of their noise, with room on
// both sides. A hybrid's echo is short, however late it comes.
func (t *taps) echoSpan(energies []float64) span {
	const piece, standsOut, before, after = 2 * kernel.Lanes, 6, 1, 2
	energies = energies[:0]
	for part := range slices.Chunk(t.live(), piece) {
		energies = append(energies, meanProduct(part, part))
	}
	sorted := energies[len(energies):] // the room behind them
	sorted = append(sorted, energies...)
	slices.Sort(sorted)
	least := max(standsOut*sorted[len(sorted)/3], 1e-5*sorted[len(sorted)-1])
	first, last := len(energies), 0
	for i, energy := range energies {
		if energy > least {
			first, last = min(first, i), i+1
		}
	}
	if first >= last {
		return t.span
	}
	return span{t.from + max(first-after, 0)*piece, min(t.from+(last+before)*piece, t.to)}
}
