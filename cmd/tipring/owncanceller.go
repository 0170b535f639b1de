package main

import (
	"context"
	"errors"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/program"
)

// runWithCanceller is Run with the user's program in place of the scenario's cancellers.
func (p *patch) runWithCanceller(ctx context.Context) error {
	switch d := p.Device.(type) {
	case channel.Call:
		return runClosedLoop(ctx, p.Pipe, d, p.canceller)
	case channel.End:
		return runOpenLoop(ctx, p.Pipe, d, p.canceller)
	}
	return errors.New("--canceller: a carrier terminal has no echo; name a port or a call")
}

// runClosedLoop puts a program at each end that has a canceller, or else at the far end, whose echo the talker hears.
func runClosedLoop(ctx context.Context, pipe channel.Pipe, call channel.Call, c *program.Canceller) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var streams []*program.Stream
	for _, end := range []*channel.End{&call.Near, &call.Far} {
		if end.NewCanceller == nil && (end == &call.Near || len(streams) > 0) {
			continue
		}
		s, err := c.Start(ctx)
		if err != nil {
			return err
		}
		defer s.Close()
		streams = append(streams, s)
		end.NewCanceller = func(uint64) (channel.Canceller, error) { return inLoop{ctx, fail, s}, nil }
	}
	pipe.Device = call
	err := pipe.Run(ctx)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	for _, s := range streams {
		if err == nil {
			_, err = s.Finish(nil)
		}
	}
	return err
}

type inLoop struct {
	ctx    context.Context
	fail   context.CancelCauseFunc
	stream *program.Stream
}

func (c inLoop) Cancel(send, received []float32) {
	if c.ctx.Err() != nil {
		return
	}
	if err := c.stream.Exchange(send, received); err != nil {
		c.fail(err)
	}
}

// runOpenLoop puts the program between a lone port's encoder and the outputs at pcm. Nothing
// else depends on what it writes, so it may write that when it likes.
func runOpenLoop(ctx context.Context, pipe channel.Pipe, end channel.End, c *program.Canceller) (err error) {
	stage := &afterEncoder{law: end.Port.Law}
	end.NewCanceller = nil
	pipe.Device, pipe.In, pipe.Out = end, slices.Clone(pipe.In), slices.Clone(pipe.Out)
	for i, tap := range pipe.Wiring.In {
		if tap.Point == channel.PCM {
			copied := &copyingReader{Reader: pipe.In[i]}
			_, endless := pipe.In[i].(channel.Endless)
			if stage.received, pipe.In[i] = append(stage.received, copied), copied; endless {
				pipe.In[i] = channel.Endless{Reader: copied}
			}
		}
	}
	for i, tap := range pipe.Wiring.Out {
		if tap.Point == channel.PCM {
			if stage.out, pipe.Out[i] = append(stage.out, pipe.Out[i]), stage; len(stage.out) > 1 {
				pipe.Out[i] = unheard{}
			}
		}
	}
	if len(stage.out) == 0 {
		return errors.New("--canceller: on a lone port it is heard only at pcm; take an output there, or name a call such as voip-gateway")
	}
	if stage.stream, err = c.Start(ctx); err != nil {
		return err
	}
	defer stage.stream.Close()
	if err := pipe.Run(ctx); err != nil {
		return err
	}
	rest, err := stage.stream.Finish(nil)
	if err != nil {
		return err
	}
	return stage.pass(rest)
}

type afterEncoder struct {
	law       channel.Law
	stream    *program.Stream
	received  []*copyingReader
	out       []channel.Writer
	rin, sout []float32
}

func (a *afterEncoder) Write(sin []float32) error {
	a.rin = append(a.rin[:0], make([]float32, len(sin))...)
	for _, r := range a.received {
		n := min(len(sin), len(r.copied))
		for i, x := range r.copied[:n] {
			a.rin[i] += x
		}
		r.copied = r.copied[:copy(r.copied, r.copied[n:])]
	}
	a.law.Quantise(a.rin, a.rin)
	if err := a.stream.Send(a.rin, sin); err != nil {
		return err
	}
	a.sout = a.stream.Take(a.sout[:0])
	return a.pass(a.sout)
}

func (a *afterEncoder) pass(sout []float32) error {
	a.law.Quantise(sout, sout)
	for _, w := range a.out {
		if err := w.Write(sout); err != nil {
			return err
		}
	}
	return nil
}

// copyingReader keeps what has been read, until the output has caught up with it.
type copyingReader struct {
	channel.Reader
	copied []float32
}

func (r *copyingReader) Read(dst []float32) (int, error) {
	n, err := r.Reader.Read(dst)
	r.copied = append(r.copied, dst[:n]...)
	return n, err
}

type unheard struct{}

func (unheard) Write([]float32) error { return nil }
