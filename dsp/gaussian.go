package dsp

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Gaussian is a seeded source of white Gaussian noise.
type Gaussian struct{ source *rand.Rand }

// NewGaussian returns the named stream of a seed.
func NewGaussian(seed uint64, stream string) *Gaussian {
	key := sha256.Sum256(append(binary.LittleEndian.AppendUint64(nil, seed), stream...))
	return &Gaussian{rand.New(rand.NewChaCha8(key))}
}

// Add adds the next len(dst) samples to dst.
func (g *Gaussian) Add(dst []float32, rms float32) {
	for i := range dst {
		dst[i] += rms * float32(g.source.NormFloat64())
	}
}
