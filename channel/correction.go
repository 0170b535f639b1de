package channel

import (
	"fmt"
	"math"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/identity"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/largesignal"
)

// correction adds to an end's paths what the non-linear parts of its card make:
//
//	feeds ─ paths ─▶ [largesignal.Corrector] ─ paths ─▶ encoder, analogue outputs
//
// It sleeps while the feeds' peaks prove that no part can limit, and keeps only their
// history. On waking it runs through that. It wakes at any frame, but falls asleep only
// at the end of a span, so its bits do not depend on the blocks.
type correction struct {
	*largesignal.Corrector
	board   *board
	window  window // of its circuit, among the end's changes
	drives  []*drivePath
	outlets []*outlet

	reaches []largesignal.Reach
	// Each drive's peak in this span and the last, and in this one alone: the halves of both.
	peaks, recent []float32
	both, before  []float32 // now, and before the frames in hand
	// A span is at least as long as anything is remembered. Every rate has a whole number of samples in a period.
	span, period   int64
	frame, sleptAt int64
	awake          bool
	waiting        bool // for its window, with drives that are loud

	in, out [largesignal.Terminals][]float32
	failure error
}

// stretchFrames is the most that is solved at once, which keeps the signals in the nearest cache.
const stretchFrames = 64

// drivePath is a feed on its way to the model.
type drivePath struct {
	*wire
	path    *dsp.Path
	at      largesignal.Terminal
	history []float32 // a ring
	joined  []float32 // room for a stretch across its end
}

// outlet is the way from the model to a wire.
type outlet struct {
	*wire
	path *dsp.Path
	at   largesignal.Terminal
}

// listener is a wire that a probe is heard on, which runs lagFrames after the converters.
type listener struct {
	*wire
	probe     probe
	lagFrames float64
}

func (s *endStream) newCorrection(c *circuit, model *largesignal.Model, w window, feeds []feed, listeners []listener) (*correction, error) {
	k := &correction{Corrector: model.NewCorrector(s.fullScaleVolts), board: s.board, window: w, period: 1}
	for t := range k.in {
		k.in[t], k.out[t] = make([]float32, stretchFrames*largesignal.PerFrame), make([]float32, stretchFrames*largesignal.PerFrame)
	}
	for _, f := range feeds {
		if err := k.addDrive(c, f); err != nil {
			return nil, err
		}
	}
	for _, l := range listeners {
		t, at := c.fromTerminal(l.probe)
		toCodec := l.probe == atEncoder
		path, err := compile(t.timed(late), dsp.PathSpec{
			InRateHz: largesignal.RateHz, OutRateHz: l.RateHz, Images: toCodec, Aliases: toCodec, LatencySeconds: l.lagFrames / FrameRateHz,
		})
		if err != nil {
			return nil, err
		}
		k.outlets = append(k.outlets, &outlet{l.wire, path, at})
		k.fit(l.RateHz, framesOf(path))
	}
	for _, d := range k.drives {
		d.history, d.joined = make([]float32, d.Samples(0, k.span+k.period+blockFrames)), make([]float32, d.Samples(0, stretchFrames)+1)
	}
	k.both, k.before = make([]float32, 2*len(k.drives)), make([]float32, 2*len(k.drives))
	k.peaks, k.recent = k.both[:len(k.drives)], k.both[len(k.drives):]
	return k, nil
}

func framesOf(p *dsp.Path) int { return int(math.Ceil(p.MemorySeconds() * FrameRateHz)) }

// fit makes room for a path at some rate.
func (k *correction) fit(rateHz, memoryFrames int) {
	k.span = max(k.span, int64(memoryFrames))
	for step := k.period; k.period*int64(rateHz)%FrameRateHz != 0; {
		k.period += step
	}
}

var knownReaches recent[largesignal.Reach]

func (k *correction) addDrive(c *circuit, f feed) error {
	t, at, matters := c.toTerminal(f.source)
	if !matters {
		return nil
	}
	held := f.source.held()
	spec := dsp.PathSpec{InRateHz: f.RateHz, OutRateHz: largesignal.RateHz, Images: held, Aliases: held, LatencySeconds: float64(f.leadFrames) / FrameRateHz}
	path, err := compile(t.timed(early), spec)
	if err != nil {
		return err
	}
	type question struct {
		transfer
		dsp.PathSpec
	}
	reach, err := knownReaches.get(identity.Of(&question{c.between(f.source, atPort), spec}), func() (largesignal.Reach, int, error) {
		impulse, fresh, frame := make([]float32, f.Samples(0, 1)+1), path.Fresh(), int64(0)
		impulse[0] = 1
		r, err := k.Reach(at, f.RateHz, framesOf(path), func(dst []float32) {
			fresh.Add(dst, impulse[:f.Samples(frame, frame+1)])
			impulse[0], frame = 0, frame+1
		})
		return r, mostRecentBytes / 256, err
	})
	k.drives, k.reaches = append(k.drives, &drivePath{wire: f.wire, path: path, at: at}), append(k.reaches, reach)
	k.fit(f.RateHz, reach.Frames)
	return err
}

// add takes part of the block.
func (k *correction) add(from, to int) {
	for from < to && k.failure == nil {
		end := from + int(min(int64(to-from), k.span-k.frame%k.span))
		first := k.watch(from, end)
		for _, d := range k.drives {
			d.keep(k.frame, k.board.part(d.wire, from, end))
		}
		if !k.awake && first < end {
			k.wake(k.frame + int64(first-from))
		}
		for at := first; at < end && k.failure == nil; at += stretchFrames {
			k.run(at, min(at+stretchFrames, end))
		}
		if k.frame, from = k.frame+int64(end-from), end; k.frame%k.span == 0 {
			k.endSpan()
		}
	}
}

// watch takes in the drives' peaks, and returns the first frame that must be solved.
func (k *correction) watch(from, to int) (first int) {
	copy(k.before, k.both)
	louder := k.raisePeaks(from, to)
	switch {
	case k.awake:
		return from
	case !louder && !k.waiting || k.Quiet(k.reaches, k.peaks):
		return to
	}
	copy(k.both, k.before)
	for first = from; first < to; first++ {
		if k.raisePeaks(first, first+1); !k.Quiet(k.reaches, k.peaks) && k.window.holds(k.board.frame+int64(first)) {
			break
		}
	}
	k.raisePeaks(first, to)
	k.waiting = first == to
	return first
}

func (k *correction) raisePeaks(from, to int) (louder bool) {
	for i, d := range k.drives {
		if peak := kernel.Largest(k.board.part(d.wire, from, to)); peak > k.recent[i] {
			k.recent[i] = peak
		}
		if k.recent[i] > k.peaks[i] {
			k.peaks[i], louder = k.recent[i], true
		}
	}
	return louder
}

func (k *correction) endSpan() {
	copy(k.peaks, k.recent)
	clear(k.recent)
	if k.awake && (!k.Busy() && k.Quiet(k.reaches, k.peaks) || !k.window.holds(k.frame)) {
		k.awake, k.waiting, k.sleptAt = false, false, k.frame
	}
}

// keep puts a block's samples, from a frame on, in the ring.
func (d *drivePath) keep(frame int64, samples []float32) {
	at := int(int64(d.Samples(0, frame)) % int64(len(d.history)))
	copy(d.history, samples[copy(d.history[at:], samples):])
}

// wake brings the paths and the linear state up to a frame. Of a long sleep it leaves out whole periods.
func (k *correction) wake(now int64) {
	frame := k.sleptAt + max(now-k.sleptAt-k.span, 0)/k.period*k.period
	for k.awake = true; frame < now; frame += stretchFrames {
		end := min(frame+stretchFrames, now)
		k.resize(int(end - frame))
		for _, d := range k.drives {
			at, n := int(int64(d.Samples(0, frame))%int64(len(d.history))), d.Samples(frame, end)
			if wrapped := at + n - len(d.history); wrapped > 0 {
				d.path.Add(k.in[d.at], append(append(d.joined[:0], d.history[at:]...), d.history[:wrapped]...))
			} else {
				d.path.Add(k.in[d.at], d.history[at:at+n])
			}
		}
		k.Follow(&k.in)
		clear(k.out[0])
		for _, o := range k.outlets {
			o.path.Skip(o.Samples(frame, end), k.out[0])
		}
	}
}

// resize clears the drives for so many frames.
func (k *correction) resize(frames int) {
	for t := range k.in {
		k.in[t], k.out[t] = k.in[t][:frames*largesignal.PerFrame], k.out[t][:frames*largesignal.PerFrame]
		clear(k.in[t])
	}
}

func (k *correction) run(from, to int) {
	k.resize(to - from)
	for _, d := range k.drives {
		d.path.Add(k.in[d.at], k.board.part(d.wire, from, to))
	}
	start := k.board.frame + int64(from)
	if f := k.Run(&k.out, &k.in); f != nil {
		k.failure = fmt.Errorf("at %.4f s, %w; soften the corners of its formula, or give it some capacitance",
			max(float64(start+int64(f.Frame-k.board.aheadFrames)), 0)/FrameRateHz, f)
		return
	}
	k.window.fade(&k.out, start)
	for _, o := range k.outlets {
		o.path.Add(k.board.part(o.wire, from, to), k.out[o.at])
	}
}

// window is the frames in which a circuit is an end's own: from the start of its fade in, to that of its fade out.
type window struct{ from, to float64 }

const fadeFrames = fadeSeconds * FrameRateHz

func (w window) holds(frame int64) bool {
	return float64(frame+1) > w.from && float64(frame) < w.to+fadeFrames
}

func (w window) fade(signals *[largesignal.Terminals][]float32, frame int64) {
	if float64(frame) >= w.from+fadeFrames && float64(frame+stretchFrames) < w.to {
		return
	}
	for i := range signals[0] {
		now := float64(frame*largesignal.PerFrame+int64(i)) / largesignal.PerFrame // rounded alike in any block
		gain := ramp(now-w.from, fadeFrames) - ramp(now-w.to, fadeFrames)
		for _, samples := range signals {
			samples[i] *= gain
		}
	}
}
