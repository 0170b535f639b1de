// Package fft is the Fourier transform of real signals whose length is a power of two,
// in float32. Its error is some 135 dB below the signal's power.
//
// The signal's pairs are taken as complex numbers, and those as the rows of a matrix
// that is one vector wide. Its columns are transformed side by side by Stockham's
// method, which needs no reordering. It is then turned, and the same is done again.
package fft

import (
	"math"
	"math/bits"
	"sync"

	"github.com/tipring/tipring/internal/kernel"
)

// Spectrum holds the lines from 0 Hz to half the rate.
type Spectrum = kernel.Split

// Real transforms signals of one length. It is for one goroutine at a time.
type Real struct {
	*plan
	work [2]kernel.Split
	room []float32
	// Lines is what Forward writes, and what Inverse reads. Each part has room for a vector of zeros more.
	Lines Spectrum
}

// plan is the part that is shared.
type plan struct {
	pairs                   int
	columns                 [][]float32 // the twiddles of each pass of radix 4
	turn, forward, backward kernel.Split
	spare                   sync.Pool
}

var plans [32]struct {
	once sync.Once
	*plan
}

// Get returns a transform of n samples, which is a power of two from 2 on. Release it afterwards.
func Get(n int) *Real {
	if n < 2 || n&(n-1) != 0 {
		panic("fft: the length is not a power of two")
	}
	p := &plans[bits.TrailingZeros(uint(n))]
	p.once.Do(func() { p.plan = newPlan(n / 2) })
	if r, ok := p.spare.Get().(*Real); ok {
		return r
	}
	// The gaps keep the six arrays off each other's sets of the cache.
	all, size := kernel.Aligned(6*(n/2+176)), n/2+176
	part := func(i int) kernel.Split {
		return kernel.Split{Re: all[2*i*size:][:n/2+1], Im: all[(2*i+1)*size:][:n/2+1]}
	}
	return &Real{plan: p.plan, work: [2]kernel.Split{part(0), part(1)}, Lines: part(2)}
}

// Room returns space for a signal, which is the caller's until Release. It is not cleared.
func (r *Real) Room() []float32 {
	if r.room == nil {
		r.room = kernel.Aligned(2 * r.pairs)
	}
	return r.room
}

// Release lets another use the transform.
func (r *Real) Release() { r.spare.Put(r) }

func table(n int, at func(i int) (size, cycles float64)) kernel.Split {
	t := kernel.Split{Re: kernel.Aligned(n), Im: kernel.Aligned(n)}
	for i := range n {
		size, cycles := at(i)
		sin, cos := math.Sincos(2 * math.Pi * cycles)
		// What should be 0 must be, or its products would be denormal.
		t.Re[i], t.Im[i] = kernel.Flushed(float32(size*cos)), kernel.Flushed(float32(size*sin))
	}
	return t
}

func twiddles(length int) (passes [][]float32) {
	for ; length >= 4 && length != 8; length /= 4 {
		t := table(3*length/4, func(i int) (float64, float64) { return 1, -float64(i/3*(i%3+1)) / float64(length) })
		passes = append(passes, make([]float32, 2*len(t.Re)))
		kernel.Zip(passes[len(passes)-1], t.Re, t.Im)
	}
	return passes
}

func newPlan(n int) *plan {
	p := &plan{
		pairs: n, columns: twiddles(n),
		forward:  table(n/2+1, func(k int) (float64, float64) { return 0.5, -0.25 - float64(k)/float64(2*n) }),
		backward: table(n/2+1, func(k int) (float64, float64) { return 1, 0.25 + float64(k)/float64(2*n) }),
	}
	if n >= kernel.Width*kernel.Width {
		p.columns = twiddles(n / kernel.Width)
		p.turn = table(n, func(i int) (float64, float64) { return 1, -float64(i/kernel.Width*(i%kernel.Width)) / float64(n) })
	}
	return p
}

// complex transforms x, with y for room, and returns the one that holds the result.
func (p *plan) complex(x, y *kernel.Split) *kernel.Split {
	stride := 1
	if p.turn.Re != nil {
		stride = kernel.Width
	}
	for _, twiddles := range p.columns {
		kernel.Radix4(y, x, p.pairs, stride, twiddles)
		x, y, stride = y, x, 4*stride
	}
	switch p.pairs {
	case stride:
		x, y = y, x
	case 2 * stride:
		kernel.Radix2(y, x, p.pairs)
	default:
		kernel.Radix8(y, x, p.pairs)
	}
	if p.turn.Re != nil {
		kernel.Transpose(x, y, &p.turn, p.pairs)
		kernel.Radix8(y, x, p.pairs)
	}
	return y
}

// Forward sets Lines[k] to Σ x[i]·e^(−2πj·ik/n).
func (r *Real) Forward(x []float32) {
	n := r.pairs
	kernel.Unzip(r.work[0].Re, r.work[0].Im, x[:2*n])
	z := r.complex(&r.work[0], &r.work[1])
	z.Re[n], z.Im[n] = z.Re[0], z.Im[0]
	kernel.Untangle(&r.Lines, z, &r.forward, n, 0.5)
}

// Inverse sets x to n times the signal whose transform is Lines.
func (r *Real) Inverse(x []float32) {
	n := r.pairs
	r.Lines.Im[0], r.Lines.Im[n] = 0, 0
	// Swapping the parts before and after turns the transform round.
	kernel.Untangle(&kernel.Split{Re: r.work[0].Im, Im: r.work[0].Re}, &r.Lines, &r.backward, n, 1)
	z := r.complex(&r.work[0], &r.work[1])
	kernel.Zip(x[:2*n], z.Im, z.Re)
}

// Lines returns the transform of x, padded with zeros to n samples.
func Lines(x []float32, n int) []complex128 {
	r := Get(n)
	defer r.Release()
	if len(x) < n {
		x = append(make([]float32, 0, n), x...)[:n]
	}
	r.Forward(x)
	lines := make([]complex128, n/2+1)
	for k := range lines {
		lines[k] = complex(float64(r.Lines.Re[k]), float64(r.Lines.Im[k]))
	}
	return lines
}

// Signal undoes [Lines], but for a factor of n.
func Signal(lines []complex128) []float32 {
	x := make([]float32, 2*(len(lines)-1))
	r := Get(len(x))
	defer r.Release()
	for k, z := range lines {
		r.Lines.Re[k], r.Lines.Im[k] = float32(real(z)), float32(imag(z))
	}
	r.Inverse(x)
	return x
}
