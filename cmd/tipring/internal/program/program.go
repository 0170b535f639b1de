// Package program runs a user's echo canceller as a process of its own.
package program

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/internal/infile"
	"github.com/tipring/tipring/measure/g168"
)

// Canceller is a command that reads frames of Rin, Sin and flags, and writes Sout.
type Canceller struct {
	words []string
	// patience is how long it may neither read nor write.
	patience time.Duration
	// slowest is the most nanoseconds that a frame has taken. A program may hold all
	// its input before it works, so a long trial gets more patience.
	slowest atomic.Int64
}

// New splits a command into words as a shell would. No shell runs it.
func New(command string, patience time.Duration) (*Canceller, error) {
	quoted := command
	if runtime.GOOS == "windows" { // whose paths keep their backslashes
		quoted = strings.ReplaceAll(command, `\`, `\\`)
	}
	words, err := shellquote.Split(quoted)
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot split %.80q into words: %s; close its quotes", command, strings.ToLower(err.Error()))
	case len(words) == 0:
		return nil, errors.New("name a program, such as ./my-canceller")
	}
	path, err := exec.LookPath(words[0])
	if err != nil {
		return nil, fmt.Errorf("%q is not a program that can be run; give its path, as in ./%s, and make it executable", words[0], filepath.Base(words[0]))
	}
	// No output may replace the program, nor a script or a file of settings that it is given.
	for _, word := range append(words[1:len(words):len(words)], path) {
		infile.Note(word)
		infile.Note(word[strings.IndexByte(word, '=')+1:])
	}
	return &Canceller{words: words, patience: patience}, nil
}

// Subject starts a new process for each trial, and ends it when ctx is done.
func (c *Canceller) Subject(ctx context.Context) g168.Subject {
	return func(rin, sin []float32, flags []g168.Flags) ([]float32, error) {
		input := make([]byte, 0, 6*len(rin))
		for i := range rin {
			input = appendFrame(input, rin[i], sin[i], flags[i])
		}
		start := time.Now()
		output, err := c.exchange(ctx, input, 2*len(rin))
		if err != nil {
			return nil, err
		}
		c.slowest.Store(max(c.slowest.Load(), int64(time.Since(start))/int64(len(rin))))
		sout := make([]float32, len(rin))
		for i := range sout {
			sout[i] = float32(int16(binary.LittleEndian.Uint16(output[2*i:]))) / 32768
		}
		return sout, nil
	}
}

func appendFrame(dst []byte, rin, sin float32, flags g168.Flags) []byte {
	for _, word := range [...]int16{sample(rin), sample(sin), int16(flags)} {
		dst = binary.LittleEndian.AppendUint16(dst, uint16(word))
	}
	return dst
}

func sample(x float32) int16 { return int16(min(max(math.Round(float64(x)*32768), -32768), 32767)) }

var errTooMuch = errors.New("wrote more than one sample for each frame; keep all other text to standard error")

// exchange writes and reads at once, so that neither pipe can fill and stop the other.
func (c *Canceller) exchange(parent context.Context, input []byte, wanted int) ([]byte, error) {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	patience := c.patience + time.Duration(3*c.slowest.Load()*int64(wanted/2))
	watchdog := time.AfterFunc(patience, func() {
		cancel(fmt.Errorf("stalled for %.0f s; it must read to the end of its input, write all its output and exit (see --canceller-timeout)", patience.Seconds()))
	})
	defer watchdog.Stop()
	alive := func() { watchdog.Reset(patience) }

	cmd := exec.CommandContext(ctx, c.words[0], c.words[1:]...)
	output, stderr := &collector{most: wanted, alive: alive, overflow: func() { cancel(errTooMuch) }}, &tail{}
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = feeder{bytes.NewReader(input), alive}, output, stderr, 500*time.Millisecond
	err := child.RunAlone(cmd)
	switch cause := context.Cause(ctx); {
	case parent.Err() != nil:
		return nil, parent.Err()
	case cause != nil:
		err = cause
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		err = fmt.Errorf("failed (%w) after %d of %d samples", err, len(output.bytes)/2, wanted/2)
	case len(output.bytes) < wanted:
		err = fmt.Errorf("wrote %d samples for %d frames; write one for each, and flush the last at the end of the input", len(output.bytes)/2, wanted/2)
	default:
		return output.bytes, nil
	}
	return nil, fmt.Errorf("the canceller %q %w%s", c.words[0], err, stderr)
}

type feeder struct {
	io.Reader
	alive func()
}

func (f feeder) Read(dst []byte) (int, error) {
	f.alive()
	return f.Reader.Read(dst)
}

type collector struct {
	bytes           []byte
	most            int
	alive, overflow func()
}

func (c *collector) Write(p []byte) (int, error) {
	if c.alive(); len(c.bytes)+len(p) > c.most {
		c.overflow()
		return 0, errTooMuch
	}
	c.bytes = append(c.bytes, p...)
	return len(p), nil
}

// tail keeps the end of what a program says.
type tail struct{ bytes []byte }

func (t *tail) Write(p []byte) (int, error) {
	const most = 400
	t.bytes = append(t.bytes, p...)
	t.bytes = t.bytes[max(len(t.bytes)-most, 0):]
	return len(p), nil
}

func (t *tail) String() string {
	if text := strings.Join(strings.Fields(strings.ToValidUTF8(string(t.bytes), "?")), " "); text != "" {
		return ". Its standard error ends: " + text
	}
	return ""
}
