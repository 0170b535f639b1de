package dsp

import "errors"

// Bank is a polyphase filter between two sample rates.
type Bank struct {
	Phases              [][]float32
	InRateHz, OutRateHz int
	Delay               int
	Interpolate         bool
}

// FIR streams samples through a Bank.
type FIR struct {
	bank     Bank
	up, down int
	line     []float32
	keep     int
	at, frac int
}

// NewFIR returns a filter that keeps the sample rate.
func NewFIR(taps []float32) (*FIR, error) {
	return NewPolyphase(Bank{Phases: [][]float32{taps}, InRateHz: 1, OutRateHz: 1})
}

// NewPolyphase returns a filter between the bank's two rates.
func NewPolyphase(b Bank) (*FIR, error) {
	if b.InRateHz <= 0 || b.OutRateHz <= 0 || b.Delay < 0 || len(b.Phases) == 0 || len(b.Phases[0]) == 0 {
		return nil, errors.New("filter bank: needs taps, positive rates and a delay of 0 or more")
	}
	g := b.InRateHz
	for r := b.OutRateHz; r != 0; {
		g, r = r, g%r
	}
	f := &FIR{bank: b, up: b.OutRateHz / g, down: b.InRateHz / g}
	if !b.Interpolate && len(b.Phases) != f.up {
		return nil, errors.New("filter bank: wrong number of phases")
	}
	f.keep = len(b.Phases[0]) + b.Delay + f.down/f.up + 3
	f.line = make([]float32, 0, 2*f.keep+4096)
	f.Reset()
	return f, nil
}

// Reset returns the filter to silence at time zero.
func (f *FIR) Reset() {
	f.line = f.line[:f.keep]
	clear(f.line)
	f.at, f.frac = f.keep, 0
}

// Process takes all of src, then writes the next len(dst) outputs.
func (f *FIR) Process(dst, src []float32) {
	clear(dst)
	f.run(dst, len(dst), src)
}

// Add is Process, but adds to dst.
func (f *FIR) Add(dst, src []float32) { f.run(dst, len(dst), src) }

// Skip is Process, but drops the outputs without computing them.
func (f *FIR) Skip(outputs int, src []float32) { f.run(nil, outputs, src) }

func (f *FIR) run(dst []float32, outputs int, src []float32) {
	for m := 0; ; {
		n := copy(f.line[len(f.line):cap(f.line)], src)
		f.line, src = f.line[:len(f.line)+n], src[n:]
		for ; m < outputs && f.at < len(f.line); m++ {
			if dst != nil {
				dst[m] += f.output()
			}
			f.frac += f.down
			f.at, f.frac = f.at+f.frac/f.up, f.frac%f.up
		}
		if len(src) == 0 {
			return
		}
		drop := len(f.line) - f.keep
		f.line, f.at = f.line[:copy(f.line, f.line[drop:])], f.at-drop
	}
}

func (f *FIR) output() float32 {
	dot := func(phase int) (sum float32) {
		x := f.line[:f.at-f.bank.Delay+1]
		for k, h := range f.bank.Phases[phase] {
			sum += h * x[len(x)-1-k]
		}
		return sum
	}
	if !f.bank.Interpolate {
		return dot(f.frac)
	}
	p := f.frac * (len(f.bank.Phases) - 1)
	a, b := dot(p/f.up), dot(p/f.up+1)
	return a + (b-a)*float32(p%f.up)/float32(f.up)
}
