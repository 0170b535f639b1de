package dsp

import "github.com/tipring/tipring/internal/kernel"

// gainsByParts reports whether a filter is long enough for transforms to pay. AVX-512
// widens only the direct form, and NEON has no transforms.
func gainsByParts(taps int) bool {
	return taps > [...]int{kernel.Go: 160, kernel.NEON: 512, kernel.AVX2: 128, kernel.AVX512: 256}[kernel.Active()]
}

// partitions is the rest of a long filter after its head, by overlap and save. No
// output of a block depends on that block's own inputs, so all are made at its start.
// The blocks are the filter's own, which keeps its bits the same for any of the caller's.
type partitions struct {
	taps   []kernel.Part // the last part first
	inputs []kernel.Part // a ring
	oldest int

	outputs     []float32
	given, made int // in outputs
}

// mostTogether is the most outputs that partitions give at a time.
const mostTogether = 320

func newPartitions(taps []float32) *partitions {
	const size = kernel.PartLength
	p := &partitions{taps: kernel.NewParts((len(taps) + size - 1) / size)}
	for i := range p.taps {
		var padded [2 * size]float32
		for k, h := range taps[i*size : min((i+1)*size, len(taps))] {
			padded[k] = kernel.Flushed(h) / size
		}
		part := &p.taps[len(p.taps)-1-i]
		kernel.TransformPart(part, &padded)
		kernel.Flush(part[:], part[:])
	}
	return p
}

func (p *partitions) fresh() *partitions {
	return &partitions{taps: p.taps, inputs: kernel.NewParts(len(p.taps)), outputs: kernel.Aligned(mostTogether + 2*kernel.PartLength)}
}

func (p *partitions) reset() {
	clear(p.inputs)
	p.given, p.made = 0, 0
}

// inBlock returns how many outputs there are from the next to the end of its block.
func (p *partitions) inBlock() int { return kernel.PartLength - p.given%kernel.PartLength }

// next returns up to so many of the next outputs, which the caller may change. x starts
// two blocks before the input of the first.
func (p *partitions) next(most int, x []float32) []float32 {
	n := min(most, mostTogether)
	if p.given+n > len(p.outputs) {
		first := p.given - p.given%kernel.PartLength
		p.given, p.made = p.given-first, copy(p.outputs, p.outputs[first:p.made])
	}
	for ; p.made < p.given+n; p.made += kernel.PartLength {
		kernel.TransformPart(&p.inputs[p.oldest], (*[2 * kernel.PartLength]float32)(x[p.made-p.given:]))
		if p.oldest++; p.oldest == len(p.inputs) {
			p.oldest = 0
		}
		kernel.ConvolveParts((*[kernel.PartLength]float32)(p.outputs[p.made:]), p.taps, p.inputs, p.oldest)
	}
	p.given += n
	return p.outputs[p.given-n : p.given]
}
