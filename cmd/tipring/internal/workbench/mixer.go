package workbench

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tipring/tipring/channel"
)

// historyBlocks is what a new circuit hears before it is heard. The echo that is
// on its way then carries on, and a canceller has learnt its path.
const historyBlocks = 4 * blocksPerSecond

// mostSample is 18 dB above full scale, as far as the page drives a sound.
const mostSample = 8

// mixer passes sound through a circuit, and fades to the next over a block.
type mixer struct {
	size int // of a block

	mutex   sync.Mutex
	history []float32 // a ring of the last blocks
	blocks  int       // that have gone into it
	next    *primed

	playing         *primed
	in, out, fading []float32
}

// primed is a stream that has heard the input up to a block.
type primed struct {
	channel.Stream // or nil, for the reason in silent
	silent         string
	blocks         int
	unheard        atomic.Pointer[[]channel.Limiting]
}

func newMixer(rateHz int) *mixer {
	size := rateHz / blocksPerSecond
	return &mixer{size: size, playing: &primed{}, history: make([]float32, historyBlocks*size), out: make([]float32, size), fading: make([]float32, size)}
}

func (m *mixer) block(history []float32, n int) []float32 {
	return history[n%historyBlocks*m.size:][:m.size]
}

// catchUp plays a stream the blocks that it has missed, as far as they are kept.
func (m *mixer) catchUp(p *primed, history []float32, blocks int) {
	if p.Stream == nil {
		return
	}
	out := [][]float32{make([]float32, m.size)}
	for p.blocks = max(p.blocks, blocks-historyBlocks); p.blocks < blocks; p.blocks++ {
		p.Process(out, [][]float32{m.block(history, p.blocks)}, blockFrames)
	}
}

// prime plays a stream the last blocks. It may be called while pass runs, and does not hold it up.
func (m *mixer) prime(p *primed) {
	m.mutex.Lock()
	history, blocks := slices.Clone(m.history), m.blocks
	m.mutex.Unlock()
	m.catchUp(p, history, blocks)
}

// offer primes a stream, and makes it the next.
func (m *mixer) offer(p *primed) {
	m.prime(p)
	m.mutex.Lock()
	m.next = p
	m.mutex.Unlock()
}

// pass takes little-endian floats, and writes the blocks that they complete.
func (m *mixer) pass(w channel.Writer, message []byte) error {
	for ; len(message) >= 4; message = message[4:] {
		x := math.Float32frombits(binary.LittleEndian.Uint32(message))
		if x = min(max(x, -mostSample), mostSample); math.IsNaN(float64(x)) {
			x = 0
		}
		if m.in = append(m.in, x); len(m.in) < m.size {
			continue
		}
		m.step()
		m.in = m.in[:0]
		if err := w.Write(m.out); err != nil {
			return err
		}
	}
	return nil
}

func (m *mixer) step() {
	m.mutex.Lock()
	next := m.next
	if m.next = nil; next != nil {
		m.catchUp(next, m.history, m.blocks)
	}
	copy(m.block(m.history, m.blocks), m.in)
	m.blocks++
	m.mutex.Unlock()

	m.playing.process(m.out, m.in)
	if next == nil {
		return
	}
	m.playing = next
	m.playing.process(m.fading, m.in)
	for i, x := range m.fading {
		m.out[i] += (x - m.out[i]) * float32(1-math.Cos(math.Pi*float64(i+1)/float64(m.size))) / 2
	}
}

// process gives silence once the stream has failed, since its samples are then wrong.
func (p *primed) process(out, in []float32) {
	if p.Stream != nil {
		p.Process([][]float32{out}, [][]float32{in}, blockFrames)
		if err := channel.Failure(p.Stream); err != nil {
			p.Stream, p.silent = nil, err.Error()
		}
	}
	if p.Stream == nil {
		clear(out)
	}
}
