//go:build peers

package peer

/*
#include <fftw3.h>
#include <soxr.h>

static void transform(fftwf_plan plan, int times) {
	while (times--)
		fftwf_execute(plan);
}

// It returns how many samples it made.
static size_t resample(soxr_t s, float *y, size_t room, const float *x, size_t n, size_t block) {
	size_t made = 0, done;
	for (size_t i = 0; i < n; i += block, made += done)
		soxr_process(s, x + i, block, NULL, y + made, room - made, &done);
	return made;
}

// soxr's cheapest recipe of 16 bits, with tipring's band edges. From the stop edge on
// it is 96 dB down, as tipring's is.
static soxr_t new_resampler(double from, double to) {
	soxr_quality_spec_t quality = soxr_quality_spec(SOXR_16_BITQ, 0);
	quality.passband_end = 0.9;
	quality.stopband_begin = 1.1;
	return soxr_create(from, to, 1, NULL, NULL, &quality, NULL);
}
*/
import "C"

import (
	"testing"
	"unsafe"
)

// Transforms take the real transform of x so many times. The output is the real and
// the imaginary part of each line in turn.
func Transforms(tb testing.TB, x []float32, times int) []Job {
	n := len(x)
	in, out := unsafe.Slice((*float32)(C.fftwf_malloc(C.size_t(4*n))), n), unsafe.Slice((*float32)(C.fftwf_malloc(C.size_t(4*n+8))), n+2)
	plan := C.fftwf_plan_dft_r2c_1d(C.int(n), floats(in), (*C.fftwf_complex)(unsafe.Pointer(&out[0])), C.FFTW_MEASURE)
	copy(in, x)
	tb.Cleanup(func() {
		C.fftwf_destroy_plan(plan)
		C.fftwf_free(unsafe.Pointer(&in[0]))
		C.fftwf_free(unsafe.Pointer(&out[0]))
	})
	return []Job{NewJob("fftw", out, func() { C.transform(plan, C.int(times)) })}
}

// Resamplers convert x, which holds whole blocks. Each run carries on from the last.
func Resamplers(tb testing.TB, fromHz, toHz, block int, x []float32) []Job {
	s, y := C.new_resampler(C.double(fromHz), C.double(toHz)), make([]float32, 2*len(x)*toHz/fromHz)
	if s == nil {
		tb.Fatal("soxr refuses the recipe")
	}
	tb.Cleanup(func() { C.soxr_delete(s) })
	return []Job{NewJob("soxr", y, func() { C.resample(s, floats(y), C.size_t(len(y)), floats(x), C.size_t(len(x)), C.size_t(block)) })}
}
