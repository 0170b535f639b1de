package dsp

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/tipring/tipring/internal/kernel"
)

// Gaussian is a seeded source of white Gaussian noise, with true tails to 6σ.
// Its sequence does not depend on how calls divide it.
type Gaussian struct {
	random kernel.Random
	block  [kernel.GaussianBlock]float32 // of unit variance
	spare  int                           // samples at the end of block, not yet used
}

// NewGaussian returns one stream of a seed. Streams with different names are
// independent, so a new source of noise leaves the others as they were.
func NewGaussian(seed uint64, stream string) *Gaussian {
	source := rand.NewChaCha8(sha256.Sum256(append(binary.LittleEndian.AppendUint64(nil, seed), stream...)))
	g := new(Gaussian)
	for word := range g.random {
		for lane := range g.random[word] {
			g.random[word][lane] = uint32(source.Uint64())
		}
	}
	return g
}

// Add adds the next len(dst) samples to dst, with the given standard
// deviation. One below 2⁻⁴⁰ counts as zero.
func (g *Gaussian) Add(dst []float32, rms float32) {
	rms = kernel.Flushed(rms)
	if dst = g.addSpare(dst, rms); len(dst) == 0 {
		return
	}
	whole := len(dst) - len(dst)%kernel.GaussianBlock
	kernel.Gaussian(dst[:whole], &g.random, rms)
	if whole < len(dst) {
		g.block, g.spare = negativeZeros, len(g.block)
		kernel.Gaussian(g.block[:], &g.random, 1)
		g.addSpare(dst[whole:], rms)
	}
}

// Skip passes over samples, in a small part of the time that it takes to make them.
func (g *Gaussian) Skip(samples int64) {
	held := min(int64(g.spare), samples)
	g.spare, samples = g.spare-int(held), samples-held
	kernel.SkipGaussian(&g.random, int(samples/kernel.GaussianBlock))
	var rest [kernel.GaussianBlock]float32
	g.Add(rest[:samples%kernel.GaussianBlock], 1)
}

// addSpare returns the part of dst that the spare samples did not reach.
func (g *Gaussian) addSpare(dst []float32, rms float32) []float32 {
	n := min(g.spare, len(dst))
	for i, z := range g.block[len(g.block)-g.spare:][:n] {
		dst[i] += float32(rms * z) // the conversion forbids fusing: round as the kernel does
	}
	g.spare -= n
	return dst[n:]
}

// negativeZeros is a block to which anything can be added without changing a
// bit of it. Adding to +0 would lose the sign of −0, which µ-law encodes.
var negativeZeros = func() (block [kernel.GaussianBlock]float32) {
	for i := range block {
		block[i] = math.Float32frombits(1 << 31)
	}
	return block
}()
