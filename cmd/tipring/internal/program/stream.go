package program

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"time"

	"github.com/tipring/tipring/internal/child"
)

// ErrFailed is wrapped by every error of a [Stream].
var ErrFailed = errors.New("the canceller")

// Stream is one run of the program, fed as the signals come.
type Stream struct {
	*Canceller
	ctx    context.Context
	stop   context.CancelCauseFunc
	stdin  *os.File
	frames []byte
	stderr tail

	mu           sync.Mutex
	output       []byte // not yet taken
	given, taken int    // frames
	wrote        chan struct{}

	exited chan struct{}
	exit   error
}

// Start runs the program until ctx is done, or Finish.
func (c *Canceller) Start(ctx context.Context) (*Stream, error) {
	theirs, ours, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	s := &Stream{Canceller: c, stdin: ours, wrote: make(chan struct{}, 1), exited: make(chan struct{})}
	s.ctx, s.stop = context.WithCancelCause(ctx)
	cmd := exec.CommandContext(s.ctx, c.words[0], c.words[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = theirs, (*streamOutput)(s), &s.stderr, 500*time.Millisecond
	go func() {
		if s.exit = child.RunAlone(cmd); errors.Is(s.exit, exec.ErrWaitDelay) {
			s.exit = nil
		}
		theirs.Close() // which ends any write that waits
		close(s.exited)
	}()
	return s, nil
}

type streamOutput Stream

func (s *streamOutput) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.output)+len(p) > 2*(s.given-s.taken) {
		s.stop(errTooMuch)
		return 0, errTooMuch
	}
	s.output = append(s.output, p...)
	select {
	case s.wrote <- struct{}{}:
	default:
	}
	return len(p), nil
}

// Send gives the program some frames, with no flags set.
func (s *Stream) Send(rin, sin []float32) error {
	s.frames = s.frames[:0]
	for i := range sin {
		s.frames = appendFrame(s.frames, rin[i], sin[i], 0)
	}
	s.mu.Lock()
	s.given += len(sin)
	s.mu.Unlock()
	watchdog := time.AfterFunc(s.patience, func() {
		s.stop(fmt.Errorf("read nothing for %g s; it must read to the end of its input (see --canceller-timeout)", s.patience.Seconds()))
	})
	defer watchdog.Stop()
	if _, err := s.stdin.Write(s.frames); err != nil {
		return s.failure()
	}
	return nil
}

// Take appends the samples that the program has written so far.
func (s *Stream) Take(dst []float32) []float32 {
	s.mu.Lock()
	defer s.mu.Unlock()
	n := len(s.output) / 2
	for i := range n {
		dst = append(dst, float32(int16(binary.LittleEndian.Uint16(s.output[2*i:])))/32768)
	}
	s.output, s.taken = s.output[:copy(s.output, s.output[2*n:])], s.taken+n
	return dst
}

// Exchange puts Sout in the place of Sin. In a closed loop the next frames depend on it, so it cannot wait for them.
func (s *Stream) Exchange(sin, rin []float32) error {
	if err := s.Send(rin, sin); err != nil {
		return err
	}
	for got, gone := s.Take(sin[:0]), false; len(got) < len(sin); got = s.Take(got) {
		if gone {
			return s.failure()
		}
		select {
		case <-s.wrote:
		case <-s.exited:
			gone = true
		case <-time.After(s.patience):
			s.stop(fmt.Errorf("held back %d samples for %g s. A call is a closed loop, so it must write a sample for every frame "+
				"that it has read, and flush its output, before it waits for more", len(sin)-len(got), s.patience.Seconds()))
			return s.failure()
		}
	}
	return nil
}

// Finish ends the program's input, and appends the rest of its output.
func (s *Stream) Finish(dst []float32) ([]float32, error) {
	s.stdin.Close()
	for gone := false; !gone; {
		select {
		case <-s.wrote:
		case <-s.exited:
			gone = true
		case <-time.After(s.patience):
			s.stop(fmt.Errorf("stalled for %g s; it must write all its output and exit at the end of its input (see --canceller-timeout)", s.patience.Seconds()))
		}
	}
	if dst = s.Take(dst); s.exit != nil || s.ctx.Err() != nil || s.taken < s.given {
		return dst, s.failure()
	}
	return dst, nil
}

// Close ends the program, if it still runs.
func (s *Stream) Close() {
	s.stop(nil)
	<-s.exited
	s.stdin.Close()
}

// failure says why a program that has ended, or been stopped, did not do its work.
func (s *Stream) failure() error {
	<-s.exited
	s.Take(nil)
	why := context.Cause(s.ctx)
	switch {
	case errors.Is(why, context.Canceled):
		return why
	case why != nil:
	case s.exit != nil:
		why = fmt.Errorf("failed (%w) after %d samples", s.exit, s.taken)
	default:
		why = fmt.Errorf("wrote %d samples for %d frames; write one for each, and flush the last at the end of the input", s.taken, s.given)
	}
	return fmt.Errorf("%w %q %w%s", ErrFailed, s.words[0], why, &s.stderr)
}
