//go:build peers

package peer

/*
#include <complex.h>
#include <liquid/liquid.h>
#include "volk_filter.h"

static void liquid_filter(firfilt_rrrf q, float *y, float *x, int n, int block) {
	for (int i = 0; i < n; i += block)
		firfilt_rrrf_execute_block(q, x + i, block, y + i);
}

static void liquid_decimate(firdecim_rrrf q, float *y, float *x, int n, int block, int down) {
	for (int i = 0; i < n; i += block)
		firdecim_rrrf_execute_block(q, x + i, block / down, y + i / down);
}

static void liquid_interpolate(firinterp_rrrf q, float *y, float *x, int n, int block, int up) {
	for (int i = 0; i < n; i += block)
		firinterp_rrrf_execute_block(q, x + i, block, y + i * up);
}

static void liquid_overlap(fftfilt_rrrf q, float *y, float *x, int n, int block) {
	for (int i = 0; i < n; i += block)
		fftfilt_rrrf_execute(q, x + i, y + i);
}

static void liquid_recurse(iirfilt_rrrf q, float *y, float *x, int n, int block) {
	for (int i = 0; i < n; i += block)
		iirfilt_rrrf_execute_block(q, x + i, block, y + i);
}
*/
import "C"

import (
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
)

// Filters resample x by up/down, in blocks of whole periods. The prototype is
// the impulse response at up times the rate of x.
func Filters(tb testing.TB, prototype []float32, up, down, block int, x []float32) []Job {
	jobs := []Job{volkFilter(prototype, up, down, block, x)}
	if up == 1 || down == 1 {
		jobs = append(jobs, liquidFilter(tb, prototype, up, down, block, x))
	}
	// An FFT filter can answer each block only if that is as long as the response.
	if up == down && block >= len(prototype)-1 {
		y, q := make([]float32, len(x)), C.fftfilt_rrrf_create(floats(prototype), C.uint(len(prototype)), C.uint(block))
		tb.Cleanup(func() { C.fftfilt_rrrf_destroy(q) })
		jobs = append(jobs, NewJob("liquid-fft", y, func() { C.liquid_overlap(q, floats(y), floats(x), C.int(len(x)), C.int(block)) }))
	}
	if up == down && block > 1 && len(prototype) > 32 {
		jobs = append(jobs, partitioned(tb, prototype, block, x))
	}
	return jobs
}

func floats(x []float32) *C.float { return (*C.float)(&x[0]) }

func volkFilter(prototype []float32, up, down, block int, x []float32) Job {
	taps := len(prototype) / up
	y, rows, line := make([]float32, len(x)/down*up), kernel.Aligned(len(prototype)), kernel.Aligned(taps-1+block)
	for k, h := range prototype {
		rows[k%up*taps+taps-1-k/up] = h
	}
	return NewJob("volk", y, func() {
		C.volk_filter(floats(y), floats(x), C.int(len(x)), C.int(block), floats(line), floats(rows), C.int(taps), C.int(up), C.int(down))
	})
}

func liquidFilter(tb testing.TB, prototype []float32, up, down, block int, x []float32) Job {
	y := make([]float32, len(x)/down*up)
	h, taps, n := floats(prototype), C.uint(len(prototype)), C.int(len(x))
	switch {
	case down > 1:
		q := C.firdecim_rrrf_create(C.uint(down), h, taps)
		tb.Cleanup(func() { C.firdecim_rrrf_destroy(q) })
		return NewJob("liquid", y, func() { C.liquid_decimate(q, floats(y), floats(x), n, C.int(block), C.int(down)) })
	case up > 1:
		q := C.firinterp_rrrf_create(C.uint(up), h, taps)
		tb.Cleanup(func() { C.firinterp_rrrf_destroy(q) })
		return NewJob("liquid", y, func() { C.liquid_interpolate(q, floats(y), floats(x), n, C.int(block), C.int(up)) })
	}
	q := C.firfilt_rrrf_create(h, taps)
	tb.Cleanup(func() { C.firfilt_rrrf_destroy(q) })
	return NewJob("liquid", y, func() { C.liquid_filter(q, floats(y), floats(x), n, C.int(block)) })
}

// Cascades filter x, which holds whole blocks, through biquads.
func Cascades(tb testing.TB, sections []dsp.Biquad, block int, x []float32) []Job {
	var b, a []float32
	for _, s := range sections {
		b, a = append(b, float32(s.B0), float32(s.B1), float32(s.B2)), append(a, 1, float32(s.A1), float32(s.A2))
	}
	y, q := make([]float32, len(x)), C.iirfilt_rrrf_create_sos(floats(b), floats(a), C.uint(len(sections)))
	tb.Cleanup(func() { C.iirfilt_rrrf_destroy(q) })
	return []Job{NewJob("liquid", y, func() { C.liquid_recurse(q, floats(y), floats(x), C.int(len(x)), C.int(block)) })}
}
