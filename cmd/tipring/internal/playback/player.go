// Package playback takes samples to a sound card, and brings a microphone back.
//
//	engine ─ Limiter ─ Player.Write ─ ring ─┐
//	                                        callback ─ PortAudio, PulseAudio or oto
//	engine ─────────── Player.Read ── ring ─┘
//
// The callback only copies between the rings and the card. All waiting is done
// on the engine's side.
package playback

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"
)

const (
	// aheadSeconds is how far the engine may run ahead of the card.
	aheadSeconds = 20
	// leadSeconds must be at hand before sound starts, or resumes after an underrun.
	leadSeconds = 0.04
	// micSeconds bounds the delay that a stall can add to a microphone.
	micSeconds = 0.15

	pollInterval = 2 * time.Millisecond
	showInterval = 100 * time.Millisecond
	// stallPolls is at least three seconds. Counting polls, not time, lets a
	// suspended process carry on.
	stallPolls = int(3 * time.Second / pollInterval)
)

var (
	errStopped = errors.New("playback has stopped")
	errStalled = errors.New("the sound card has stopped taking samples; check that it is still connected")
)

// Request says what to open.
type Request struct {
	Device string // a name, part of one, or a number; empty for the default
	RateHz int    // 0 for the device's own
	Mic    bool
	// Live says that an input arrives in real time, so sound must start without
	// the engine's getting far ahead.
	Live bool
}

// stream is a sound card that calls [Player.render] from Start until Stop, and
// [Player.capture] if it has a microphone.
type stream interface {
	Start() error
	Stop() error
	Close() error
}

// Player is an open sound card. Write and Read are for the function that is
// given to [Player.Play].
type Player struct {
	Device string
	RateHz int

	stream        stream
	hasMic        bool
	out, mic      *ring
	startAt, lead int // samples in out
	scratch       []int16

	starved, flooded       bool // the callback's own
	overflows              atomic.Int64
	complete, stopped      atomic.Bool
	calls, underruns, peak atomic.Int64
	stalled                bool
}

func newPlayer(device string, r Request) *Player {
	samples := func(seconds float64) int { return int(seconds * float64(r.RateHz)) }
	p := &Player{
		Device: device, RateHz: r.RateHz, hasMic: r.Mic, starved: true, lead: samples(leadSeconds),
		out: newRing(samples(aheadSeconds)), mic: newRing(samples(micSeconds)),
	}
	switch {
	case r.Mic: // nothing can be made until the card runs
	case r.Live:
		p.startAt = p.lead
	default:
		p.startAt = len(p.out.samples)
	}
	return p
}

// exchange is the callback of a card that does both at once.
func (p *Player) exchange(out, in []int16, late, dropped bool) {
	p.capture(in, dropped)
	p.render(out, late)
}

// capture is an audio callback: it must not allocate, lock or wait. The card says
// if it dropped some of the microphone.
func (p *Player) capture(in []int16, dropped bool) {
	// A gap counts once, however many calls it lasts.
	flooded := p.mic.put(in) < len(in)
	if (flooded || dropped) && !p.flooded && !p.complete.Load() {
		p.overflows.Add(1)
	}
	p.flooded = flooded
}

// render is the other callback. The card says if it was itself late.
func (p *Player) render(out []int16, late bool) {
	p.calls.Add(1)
	complete, n := p.complete.Load(), 0
	if !p.starved || complete || p.out.held() >= p.lead {
		n = p.out.take(out)
		p.starved = n < len(out)
		if p.starved && !complete || late && n > 0 {
			p.underruns.Add(1)
		}
	}
	clear(out[n:])

	peak := p.peak.Load()
	for _, x := range out[:n] {
		peak = max(peak, int64(x), -int64(x))
	}
	p.peak.Store(peak)
}

// Write queues what a [Limiter] gives, and waits for room.
func (p *Player) Write(src []float32) error {
	p.scratch = p.scratch[:0]
	for _, x := range src {
		p.scratch = append(p.scratch, int16(x*fullScale))
	}
	return p.move(p.out.put, p.scratch)
}

// Read waits for the microphone to fill dst.
func (p *Player) Read(dst []float32) (int, error) {
	p.scratch = slices.Grow(p.scratch[:0], len(dst))[:len(dst)]
	if err := p.move(p.mic.take, p.scratch); err != nil {
		return 0, err
	}
	for i, x := range p.scratch {
		dst[i] = float32(x) / fullScale
	}
	return len(dst), nil
}

func (p *Player) move(some func([]int16) int, samples []int16) error {
	for !p.stopped.Load() {
		if samples = samples[some(samples):]; len(samples) == 0 {
			return nil
		}
		time.Sleep(pollInterval)
	}
	return errStopped
}

// Play runs produce, and plays what it writes to the end. It calls show now and
// then. When ctx is done it returns at once, even if produce is stuck on a pipe.
func (p *Player) Play(ctx context.Context, produce func() error, show func(Status)) error {
	defer p.stopped.Store(true)
	failed := make(chan error, 1)
	go func() {
		if err := produce(); err != nil {
			failed <- err
			return
		}
		p.complete.Store(true)
	}()
	poll, meter := time.NewTicker(pollInterval), time.NewTicker(showInterval)
	defer poll.Stop()
	defer meter.Stop()
	waitUntil := func(done func() bool) error {
		for !done() {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case err := <-failed:
				return err
			case <-meter.C:
				show(p.Status())
			case <-poll.C:
			}
		}
		return nil
	}

	if err := waitUntil(func() bool { return p.complete.Load() || p.out.held() >= p.startAt }); err != nil {
		return err
	}
	if err := p.stream.Start(); err != nil {
		return err
	}
	var calls int64
	idle := 0
	err := waitUntil(func() bool {
		if idle++; p.calls.Load() != calls {
			calls, idle = p.calls.Load(), 0
		}
		p.stalled = idle > stallPolls
		return p.stalled || p.complete.Load() && p.out.held() == 0
	})
	if p.stalled {
		return errStalled
	}
	return errors.Join(err, p.stream.Stop())
}

// Close releases the card, unless it has stalled and so might never answer.
func (p *Player) Close() {
	if !p.stalled {
		p.stream.Close()
	}
}
