package kernel

import (
	"math"
	"math/bits"
)

// GaussianBlock is the number of samples that Gaussian makes at a time.
const GaussianBlock = 2 * Lanes

// Random is the state of sixteen xoshiro128++ generators (Blackman and Vigna),
// one to a column. No column may be all zero.
type Random = [4][Lanes]uint32

// Gaussian adds white Gaussian noise to dst, which holds whole blocks. Each
// sample of unit variance is rounded, then scaled and rounded, then added.
func Gaussian(dst []float32, state *Random, rms float32) {
	if len(dst)%GaussianBlock != 0 {
		panic("kernel: Gaussian given part of a block")
	}
	if len(dst) > 0 {
		gaussian(dst, state, rms)
	}
}

// gaussianGo is the Box–Muller transform. The uniform variate is an odd
// multiple of 2⁻³¹, which takes the tails out to 6.55σ.
func gaussianGo(dst []float32, state *Random, rms float32) {
	for ; len(dst) > 0; dst = dst[GaussianBlock:] {
		for lane := range Lanes {
			uniform := float32(draw(state, lane)>>1|1) / (1 << 31)
			radius := math.Sqrt(-2 * math.Log(float64(uniform)))
			angle := int32(draw(state, lane))
			radius *= float64(1 - angle&1*2)
			sin, cos := math.Sincos(float64(angle) * (math.Pi / (1 << 32)))
			dst[lane] += float32(rms * float32(radius*cos))
			dst[lane+Lanes] += float32(rms * float32(radius*sin))
		}
	}
}

func draw(s *Random, lane int) uint32 {
	a, b, c, d := s[0][lane], s[1][lane], s[2][lane], s[3][lane]
	s[0][lane], s[1][lane], s[2][lane], s[3][lane] = a^b^d, a^b^c, a^c^b<<9, bits.RotateLeft32(b^d, 11)
	return bits.RotateLeft32(a+d, 7) + a
}

// SkipGaussian moves the generators on as so many blocks would.
func SkipGaussian(state *Random, blocks int) {
	if blocks <= 0 || skipDraws(state, 2*blocks) {
		return
	}
	for range 2 * blocks {
		for lane := range Lanes {
			draw(state, lane)
		}
	}
}
