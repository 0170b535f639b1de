//go:build peers

package peer

/*
#include <stdint.h>
#include <spandsp/telephony.h>
#include <spandsp/bit_operations.h>
#include <spandsp/awgn.h>
#include <spandsp/g711.h>

static void noise(awgn_state_t *s, int16_t *y, int n) {
	for (int i = 0; i < n; i++)
		y[i] = awgn(s);
}

// spandsp's conversions are inline functions, so the compiler is free to
// vectorise these loops.
#define CONVERT(f) \
	for (int i = 0; i < n; i += block) \
		for (int j = i; j < i + block; j++) \
			y[j] = f(x[j])

static void encode(uint8_t *restrict y, const int16_t *restrict x, int n, int block, _Bool mu) {
	if (mu)
		CONVERT(linear_to_ulaw);
	else
		CONVERT(linear_to_alaw);
}

static void decode(int16_t *restrict y, const uint8_t *restrict x, int n, int block, _Bool mu) {
	if (mu)
		CONVERT(ulaw_to_linear);
	else
		CONVERT(alaw_to_linear);
}
*/
import "C"

import (
	"math"
	"testing"

	"github.com/tipring/tipring/internal/g711"
)

func newNoise(tb testing.TB, rms float64) *C.awgn_state_t {
	s := C.awgn_init_dbov(nil, 1, C.float(20*math.Log10(rms/32768)))
	tb.Cleanup(func() { C.awgn_free(s) })
	return s
}

// Noises make Gaussian noise, whose rms is in units of 16-bit samples.
func Noises(tb testing.TB, samples int, rms float64) []Job {
	y, s := make([]int16, samples), newNoise(tb, rms)
	return []Job{NewJob("spandsp", y, func() { C.noise(s, (*C.int16_t)(&y[0]), C.int(samples)) })}
}

// Encoders compress x, which holds whole blocks.
func Encoders(law g711.Law, block int, x []int16) []Job {
	y := make([]byte, len(x))
	return []Job{NewJob("spandsp", y, func() {
		C.encode((*C.uint8_t)(&y[0]), (*C.int16_t)(&x[0]), C.int(len(x)), C.int(block), law == g711.MuLaw)
	})}
}

// Decoders expand x, which holds whole blocks.
func Decoders(law g711.Law, block int, x []byte) []Job {
	y := make([]int16, len(x))
	return []Job{NewJob("spandsp", y, func() {
		C.decode((*C.int16_t)(&y[0]), (*C.uint8_t)(&x[0]), C.int(len(x)), C.int(block), law == g711.MuLaw)
	})}
}
