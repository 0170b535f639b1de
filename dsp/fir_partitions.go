package dsp

import (
	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/internal/kernel"
)

// partitionTaps returns the length of a filter's head and of each later part, or 0 if
// the filter is too short to gain by transforms.
func partitionTaps(taps int) int {
	switch {
	case taps < 320 || !kernel.VectorFFT() && taps < 2048:
		return 0
	case taps < 3072:
		return 128
	}
	return 256
}

// partitions is the rest of a long filter after its head, by overlap and save. No
// output of a block depends on that block's own inputs, so all are made at its start.
// The blocks are the filter's own, which keeps its bits the same for any of the caller's.
type partitions struct {
	size int
	taps []kernel.Split // the transform of each part

	transform *fft.Real
	inputs    []kernel.Split // a ring of as many transforms
	newest    int
	outputs   []float32 // the last size of them are this block's
	left      int       // of those
}

func newSpectra(count, size int) []kernel.Split {
	all, spectra := kernel.Aligned(2*count*(size+kernel.Lanes)), make([]kernel.Split, count)
	for i := range spectra {
		part := all[2*i*(size+kernel.Lanes):]
		spectra[i] = kernel.Split{Re: part[:size+kernel.Width], Im: part[size+kernel.Lanes:][:size+kernel.Width]}
	}
	return spectra
}

func newPartitions(taps []float32, size int) *partitions {
	p := &partitions{size: size, taps: newSpectra((len(taps)+size-1)/size, size)}
	transform, part := fft.Get(2*size), make([]float32, 2*size)
	defer transform.Release()
	for i, spectrum := range p.taps {
		clear(part)
		for k, h := range taps[i*size : min((i+1)*size, len(taps))] {
			part[k] = kernel.Flushed(h) / float32(2*size)
		}
		transform.Forward(part)
		kernel.Flush(spectrum.Re, transform.Lines.Re)
		kernel.Flush(spectrum.Im, transform.Lines.Im)
	}
	return p
}

func (p partitions) fresh() *partitions {
	p.transform, p.inputs, p.outputs = fft.Get(2*p.size), newSpectra(len(p.taps), p.size), make([]float32, 2*p.size)
	p.newest, p.left = 0, 0
	return &p
}

func (p *partitions) reset() {
	for _, spectrum := range p.inputs {
		clear(spectrum.Re)
		clear(spectrum.Im)
	}
	p.left = 0
}

// next returns up to so many of the next outputs, which the caller may change. x starts
// two blocks before the input of the first.
func (p *partitions) next(most int, x []float32) []float32 {
	if p.left == 0 {
		p.start(x)
	}
	y := p.outputs[len(p.outputs)-p.left:][:min(most, p.left)]
	p.left -= len(y)
	return y
}

func (p *partitions) start(x []float32) {
	if p.newest--; p.newest < 0 {
		p.newest = len(p.inputs) - 1
	}
	// A whole number of vectors. The lines past the last are zero.
	lines := kernel.Split{Re: p.transform.Lines.Re[:p.size+kernel.Width], Im: p.transform.Lines.Im[:p.size+kernel.Width]}
	p.transform.Forward(x)
	kernel.Flush(p.inputs[p.newest].Re, lines.Re)
	kernel.Flush(p.inputs[p.newest].Im, lines.Im)
	clear(lines.Re)
	clear(lines.Im)
	for i, at := 0, p.newest; i < len(p.taps); i, at = i+1, at+1 {
		if at == len(p.inputs) {
			at = 0
		}
		kernel.AddComplexProducts(lines, p.taps[i], p.inputs[at])
	}
	p.transform.Inverse(p.outputs)
	p.left = p.size
}
