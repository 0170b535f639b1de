package channel

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/tipring/tipring/internal/samples"
)

// Reader is a source of samples, such as an audio file. As with an
// [io.Reader], Read may give fewer samples than dst holds, and only [io.EOF]
// marks the end.
type Reader interface {
	Read(dst []float32) (int, error)
}

// Writer takes samples. It must not keep src.
type Writer interface {
	Write(src []float32) error
}

// Pipe runs a device between readers and writers, in constant memory. It takes
// out the engine's latency, so that outputs are aligned with inputs.
type Pipe struct {
	Device Device
	Wiring Wiring
	In     []Reader // one for each of Wiring.In; one that has ended is silent
	Out    []Writer // one for each of Wiring.Out

	// Seconds is the length of the outputs. If it is 0 they are as long as the
	// longest input, not counting those that are [Endless]; if there is no
	// other, they go on until a writer fails or the context is done.
	Seconds     float64
	BlockFrames int // 160 if 0

	// Limited, if it is set, is told at the end of each part of a schematic that has limited.
	Limited func(Limiting)
}

// Endless marks a [Reader] that never ends, such as a generator.
type Endless struct{ Reader }

// Run streams until the outputs are complete or ctx is done.
func (p Pipe) Run(ctx context.Context) error {
	if len(p.In) != len(p.Wiring.In) || len(p.Out) != len(p.Wiring.Out) || p.BlockFrames < 0 || !(p.Seconds >= 0) {
		return errors.New("a pipe needs a reader or writer for each tap, and no negative length")
	}
	if p.Device == nil || slices.Contains(p.In, nil) || slices.Contains(p.Out, nil) {
		return errors.New("a pipe's Device, or one of its readers or writers, is nil; set them all")
	}
	stream, err := p.Device.Connect(p.Wiring)
	if err != nil {
		return err
	}
	if p.Limited != nil {
		defer func() {
			for _, l := range append(Limits(stream), UnheardLimits(ctx, stream)...) {
				p.Limited(l)
			}
		}()
	}
	block, latency := int64(p.BlockFrames), int64(stream.LatencyFrames())
	if block == 0 {
		block = 160
	}
	in, out := buffersFor(p.Wiring.In, block), buffersFor(p.Wiring.Out, block)
	inputs := newInputs(p)
	// made counts the samples of each output, which starts after the latency.
	made := make([]float64, len(out))
	for i, tap := range p.Wiring.Out {
		made[i] = -float64(tap.Samples(0, latency))
	}
	for frame := int64(0); ; frame += block {
		if err := ctx.Err(); err != nil {
			return err
		}
		resize(in, p.Wiring.In, frame, frame+block)
		resize(out, p.Wiring.Out, frame, frame+block)
		if err := inputs.read(in); err != nil {
			return err
		}
		// The last block stops where the outputs do, so that a tally does not depend on its size.
		seconds := inputs.seconds()
		left := framesFor(p.Wiring.Out, seconds, latency) - frame
		if left < block {
			block = max(left, 0)
			resize(out, p.Wiring.Out, frame, frame+block)
		}
		if block > 0 {
			stream.Process(out, in, int(block))
		}
		if err := Failure(stream); err != nil {
			return err
		}

		for i, tap := range p.Wiring.Out {
			from, to := made[i], made[i]+float64(len(out[i]))
			made[i] = to
			total := math.Round(seconds * float64(tap.RateHz))
			if low, high := max(from, 0), min(to, total); low < high {
				if err := p.Out[i].Write(out[i][int(low-from):int(high-from)]); err != nil {
					return err
				}
			}
		}
		if left <= block || len(out) == 0 {
			if b, ok := stream.(interface{ catchUp() }); ok {
				b.catchUp() // for the tally
			}
			return nil
		}
	}
}

// framesFor returns how long a stream must run to complete outputs of so many seconds.
func framesFor(out []Tap, seconds float64, latency int64) int64 {
	const forEver = 1e13 // frames: 40 years, whose samples still fit an int64 at any rate
	if seconds*FrameRateHz > forEver {
		return math.MaxInt64
	}
	end := int64(math.Round(seconds*FrameRateHz)) + latency
	for _, tap := range out {
		for float64(tap.Samples(latency, end)) < math.Round(seconds*float64(tap.RateHz)) {
			end++
		}
	}
	return end
}

func buffersFor(taps []Tap, frames int64) [][]float32 {
	buffers := make([][]float32, len(taps))
	for i, tap := range taps {
		buffers[i] = make([]float32, tap.Samples(0, frames))
	}
	return buffers
}

func resize(buffers [][]float32, taps []Tap, from, to int64) {
	for i, tap := range taps {
		buffers[i] = buffers[i][:tap.Samples(from, to)]
	}
}

// inputs reads a pipe's readers and learns how long they are.
type inputs struct {
	Pipe
	taken []int64
	ended []bool
}

func newInputs(p Pipe) *inputs { return &inputs{p, make([]int64, len(p.In)), make([]bool, len(p.In))} }

func (s *inputs) read(buffers [][]float32) error {
	for i, buffer := range buffers {
		n := 0
		if !s.ended[i] && len(buffer) > 0 {
			var err error
			if n, err = samples.Fill(s.In[i], buffer); err != nil && !errors.Is(err, io.EOF) {
				return err
			}
			s.taken[i] += int64(n)
			s.ended[i] = err != nil
		}
		clear(buffer[n:])
	}
	return nil
}

// seconds is the length of the outputs, which is infinite until it is known.
func (s *inputs) seconds() float64 {
	if s.Seconds > 0 {
		return s.Seconds
	}
	longest := -1.0
	for i, reader := range s.In {
		if _, endless := reader.(Endless); endless {
			continue
		}
		if !s.ended[i] {
			return math.Inf(1)
		}
		longest = max(longest, float64(s.taken[i])/float64(s.Wiring.In[i].RateHz))
	}
	if longest < 0 {
		return math.Inf(1)
	}
	return longest
}
