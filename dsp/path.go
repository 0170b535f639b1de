package dsp

import (
	"errors"
	"fmt"
	"math"
)

// The sample rates that a [Path] accepts.
const (
	MinRateHz = 4000
	MaxRateHz = 768000
)

// Response is the frequency response of a causal linear network. It is never
// asked for exactly 0 Hz.
type Response func(hz float64) complex128

// PathSpec describes a linear path between two sampled signals.
type PathSpec struct {
	Response            Response
	InRateHz, OutRateHz int

	// Images makes the input a train of impulses, as a converter's is, so that
	// its images reach the network. Otherwise the input is band-limited.
	Images bool
	// Aliases samples the output with no filter but the network's, as a
	// converter does. Otherwise the output is band-limited first.
	Aliases bool

	// LatencySeconds delays the output. It must cover [LookAhead] unless
	// Images and Aliases are both set.
	LatencySeconds float64

	// PolesHz may list poles of Response, as [Roots] does, each as often as it
	// occurs. Those that ring then run as recursions, at a cost that does not
	// grow with their Q. A pole that is missing or wrong costs only time.
	PolesHz []complex128
}

// ErrRinging reports a network whose impulse response is too long to simulate.
var ErrRinging = errors.New("the network rings for more than 3 s before it is 90 dB down; " +
	"add loss, or shorten its longest time constant")

// Path streams samples through a linear network. What it leaves out of the
// impulse response is, summed in magnitude, 90 dB below the network's peak
// gain, so that bound holds for any signal. A faint network with a long
// response is held to 90 dB below unit gain instead.
type Path struct {
	head   *FIR
	tail   *resonators // nil for most networks
	memory float64     // in seconds
}

// keepNormal, added to a recursion's input, is far below float32's noise and
// keeps its state from the denormals.
const keepNormal = 1e-30

// NewPath compiles a network into a polyphase filter.
func NewPath(spec PathSpec) (*Path, error) {
	if spec.Response == nil {
		return nil, errors.New("the path's Response is nil; give a function, which returns 1 for a flat path")
	}
	for _, rateHz := range []int{spec.InRateHz, spec.OutRateHz} {
		if rateHz < MinRateHz || rateHz > MaxRateHz {
			return nil, fmt.Errorf("a rate of %d Hz is outside the limit of %d to %d Hz", rateHz, MinRateHz, MaxRateHz)
		}
	}
	for _, pole := range spec.PolesHz {
		if err := (Roots{PolesHz: []complex128{pole}}).Validate(); err != nil {
			return nil, err
		}
	}
	needed := LookAhead / float64(min(spec.InRateHz, spec.OutRateHz))
	if spec.Images && spec.Aliases {
		needed = 0
	}
	if !(spec.LatencySeconds >= needed-1e-12) || math.IsInf(spec.LatencySeconds, 0) {
		return nil, fmt.Errorf("a latency of %g s is too short to look ahead; give at least %g s", spec.LatencySeconds, needed)
	}
	return compile(spec)
}

// Add takes all of src, then adds the next len(dst) outputs to dst. The
// lengths follow the rules of [FIR.Process].
func (p *Path) Add(dst, src []float32) {
	p.head.Add(dst, src)
	if p.tail != nil {
		p.tail.advance(dst, len(dst), src)
	}
}

// Skip is Add for outputs that nobody wants.
func (p *Path) Skip(outputs int, src []float32) {
	p.head.Skip(outputs, src)
	if p.tail != nil {
		p.tail.advance(nil, outputs, src)
	}
}

// Ready returns a number of outputs that can surely be taken with no more input.
func (p *Path) Ready() int {
	if p.tail != nil {
		return 0
	}
	return p.head.possible(0)
}

// Fresh returns the same path at time zero. The two share their taps, so it costs little.
func (p *Path) Fresh() *Path {
	fresh := &Path{head: p.head.fresh(), memory: p.memory}
	if p.tail != nil {
		fresh.tail = p.tail.fresh()
	}
	return fresh
}

// Size returns about how many bytes its taps take.
func (p *Path) Size() int {
	floats := len(p.head.rows)
	if rest := p.head.rest; rest != nil {
		floats += 2 * partLength * len(rest.taps)
	}
	if tiles := p.head.tiles; tiles != nil {
		floats += tiles.Size()
	}
	return 4 * floats
}

// MemorySeconds is how long an input goes on being heard, within the path's own bound.
func (p *Path) MemorySeconds() float64 { return p.memory }
