package workbench

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/tipring/tipring/channel"
)

// historyBlocks is what a new circuit hears before it is heard. The echo that is
// on its way then carries on, and a canceller has learnt its path.
const historyBlocks = 4 * blocksPerSecond

// mixer passes sound through a circuit, and fades to the next over a block.
type mixer struct {
	size int // of a block

	mutex   sync.Mutex
	history []float32 // a ring of the last blocks
	blocks  int       // that have gone into it
	next    *primed

	stream          channel.Stream
	in, out, fading []float32
}

// primed is a stream that has heard the input up to a block.
type primed struct {
	channel.Stream
	blocks int
}

func newMixer(rateHz int) *mixer {
	size := rateHz / blocksPerSecond
	return &mixer{size: size, history: make([]float32, historyBlocks*size), out: make([]float32, size), fading: make([]float32, size)}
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

// offer makes a stream the next, or with nil silence. It may be called while pass runs, and does not hold it up.
func (m *mixer) offer(stream channel.Stream) {
	m.mutex.Lock()
	history, blocks := slices.Clone(m.history), m.blocks
	m.mutex.Unlock()
	p := &primed{Stream: stream}
	m.catchUp(p, history, blocks)
	m.mutex.Lock()
	m.next = p
	m.mutex.Unlock()
}

// pass takes little-endian floats, and writes the blocks that they complete.
func (m *mixer) pass(w channel.Writer, message []byte) error {
	for ; len(message) >= 4; message = message[4:] {
		x := math.Float32frombits(binary.LittleEndian.Uint32(message))
		if !(x*x <= 16) {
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

	if clear(m.out); m.stream != nil {
		m.stream.Process([][]float32{m.out}, [][]float32{m.in}, blockFrames)
	}
	if next == nil {
		return
	}
	m.stream = next.Stream
	if clear(m.fading); m.stream != nil {
		m.stream.Process([][]float32{m.fading}, [][]float32{m.in}, blockFrames)
	}
	for i, x := range m.fading {
		m.out[i] += (x - m.out[i]) * float32(1-math.Cos(math.Pi*float64(i+1)/float64(m.size))) / 2
	}
}
