package echo

import "github.com/tipring/tipring/internal/kernel"

// signals are the recent samples that the canceller decides by, and what it knows of them.
type signals struct {
	// Each of these ends with the block being filled. Before it, send holds a
	// lead-in, and history a lead-in and as many samples as there are taps.
	history, send, out []float32
	past               []float32 // history, and before it the rest of its oldest block

	far   farEnd
	floor noiseFloor
}

func newSignals(taps, width int) signals {
	past := kernel.Aligned(leadIn + (width+block-1)/block*block + block)
	return signals{
		past: past, history: past[len(past)-leadIn-width-block:], send: kernel.Aligned(leadIn + block), out: kernel.Aligned(block),
		far: newFarEnd(taps), floor: newNoiseFloor(),
	}
}

// measure takes in a full block, given the power received and that of out.
func (s *signals) measure(far, residue float64) powers {
	s.far.add(far)
	s.floor.addBlock(s.out, residue)
	p := powers{far: s.far.peak, noise: s.floor.power(), filter: residue}
	if p.far > audible {
		p.send = variance(lastBlock(s.send))
	}
	return p
}

// advance makes room for the next block.
func (s *signals) advance() {
	copy(s.past, s.past[block:])
	copy(s.send, s.send[block:])
}
