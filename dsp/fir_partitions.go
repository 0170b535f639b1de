package dsp

import "github.com/tipring/tipring/internal/kernel"

const (
	partLength = kernel.PartLength
	// mostTogether is the most outputs that partitions give at a time.
	mostTogether = 320
)

// partitions is the rest of a long filter after its head, by overlap and save. No
// output of a block depends on that block's own inputs, so all are made at its start.
// The blocks are the filter's own, which keeps its bits the same for any of the caller's.
//
// A decimator is the sum of such filters, one for each phase of its input.
type partitions struct {
	down   int
	taps   []kernel.Part // the last part first, and within a part the oldest phase
	inputs []kernel.Part // a ring
	oldest int
	phases []kernel.Part // two blocks of each phase of a decimator's input

	outputs     []float32
	given, made int // in outputs
}

func newPartitions(taps []float32, down int) *partitions {
	span := partLength * down
	p := &partitions{down: down, taps: kernel.NewParts((len(taps) + span - 1) / span * down)}
	for i := range p.taps {
		var padded [2 * partLength]float32
		for k, at := 0, i/down*span+i%down; k < partLength && at < len(taps); k, at = k+1, at+down {
			padded[k] = kernel.Flushed(taps[at]) / partLength
		}
		part := p.taps[len(p.taps)-1-i:][:1]
		kernel.TransformParts(part, padded[:])
		kernel.Flush(part[0][:], part[0][:])
	}
	return p
}

// reach is how many inputs an output looks back over, its own included.
func (p *partitions) reach() int { return (2*partLength + 1) * p.down }

func (p *partitions) fresh() *partitions {
	fresh := &partitions{down: p.down, taps: p.taps, inputs: kernel.NewParts(len(p.taps)), outputs: kernel.Aligned(mostTogether + 2*partLength)}
	if p.down > 1 {
		fresh.phases = kernel.NewParts(p.down)
	}
	return fresh
}

func (p *partitions) reset() {
	clear(p.inputs)
	clear(p.phases)
	p.given, p.made = 0, 0
}

// inBlock returns how many outputs there are from the next to the end of its block.
func (p *partitions) inBlock() int { return partLength - p.given%partLength }

// next returns up to so many of the next outputs, which the caller may change. x starts
// at the reach of the first.
func (p *partitions) next(most int, x []float32) []float32 {
	n := min(most, mostTogether)
	if p.given+n > len(p.outputs) {
		first := p.given - p.given%partLength
		p.given, p.made = p.given-first, copy(p.outputs, p.outputs[first:p.made])
	}
	for ; p.made < p.given+n; p.made += partLength {
		if x := x[(p.made-p.given)*p.down:]; p.down == 1 {
			kernel.TransformParts(p.inputs[p.oldest:][:1], x)
		} else {
			p.transformPhases(x[partLength*p.down:])
		}
		if p.oldest += p.down; p.oldest == len(p.inputs) {
			p.oldest = 0
		}
		kernel.ConvolveParts((*[partLength]float32)(p.outputs[p.made:]), p.taps, p.inputs, p.oldest)
	}
	p.given += n
	return p.outputs[p.given-n : p.given]
}

// transformPhases deals a block of inputs to the phases, and transforms each.
func (p *partitions) transformPhases(x []float32) {
	for i := range p.phases {
		copy(p.phases[i][:partLength], p.phases[i][partLength:])
	}
	kernel.Deal(p.phases, x)
	for i := range p.phases {
		kernel.TransformParts(p.inputs[p.oldest+i:][:1], p.phases[i][:])
	}
}
