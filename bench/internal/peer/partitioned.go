//go:build peers

package peer

/*
#include <complex.h>
#include <fftw3.h>
#include <string.h>

// A uniformly partitioned overlap-save filter, which answers each block at once.
typedef struct {
	int block, parts, newest;
	float *in, *out;
	fftwf_complex *line, *sum, *taps, *history;
	fftwf_plan forward, inverse;
} partitioned;

static partitioned *partitioned_new(const float *taps, int count, int block) {
	partitioned *p = fftwf_malloc(sizeof *p);
	int n = 2 * block, bins = block + 1, parts = (count + block - 1) / block;
	*p = (partitioned){block, parts, 0, fftwf_alloc_real(n), fftwf_alloc_real(n),
		fftwf_alloc_complex(bins), fftwf_alloc_complex(bins), fftwf_alloc_complex(parts * bins), fftwf_alloc_complex(parts * bins)};
	p->forward = fftwf_plan_dft_r2c_1d(n, p->in, p->line, FFTW_MEASURE);
	p->inverse = fftwf_plan_dft_c2r_1d(n, p->sum, p->out, FFTW_MEASURE);
	for (int part = 0; part < parts; part++) {
		for (int i = 0; i < n; i++)
			p->in[i] = i < block && part * block + i < count ? taps[part * block + i] / n : 0;
		fftwf_execute(p->forward);
		memcpy(p->taps + part * bins, p->line, bins * sizeof *p->line);
	}
	memset(p->in, 0, n * sizeof *p->in);
	memset(p->history, 0, parts * bins * sizeof *p->history);
	return p;
}

static void partitioned_free(partitioned *p) {
	fftwf_destroy_plan(p->forward);
	fftwf_destroy_plan(p->inverse);
	void *all[] = {p->in, p->out, p->line, p->sum, p->taps, p->history, p};
	for (int i = 0; i < 7; i++)
		fftwf_free(all[i]);
}

// It is written out so that the compiler may vectorise it: C's own product checks for NaN.
static void add_products(float *restrict sum, const float *a, const float *b, int bins) {
	for (int k = 0; k < 2 * bins; k += 2) {
		sum[k] += a[k] * b[k] - a[k + 1] * b[k + 1];
		sum[k + 1] += a[k] * b[k + 1] + a[k + 1] * b[k];
	}
}

static void partitioned_filter(partitioned *p, float *y, const float *x, int n) {
	int block = p->block, bins = block + 1;
	for (int i = 0; i < n; i += block) {
		memcpy(p->in, p->in + block, block * sizeof *x);
		memcpy(p->in + block, x + i, block * sizeof *x);
		fftwf_execute(p->forward);
		p->newest = (p->newest + 1) % p->parts;
		memcpy(p->history + p->newest * bins, p->line, bins * sizeof *p->line);
		memset(p->sum, 0, bins * sizeof *p->sum);
		for (int part = 0; part < p->parts; part++)
			add_products((float *)p->sum, (float *)(p->taps + part * bins), (float *)(p->history + (p->newest - part + p->parts) % p->parts * bins), bins);
		fftwf_execute(p->inverse);
		memcpy(y + i, p->out + block, block * sizeof *y);
	}
}
*/
import "C"

import "testing"

func partitioned(tb testing.TB, taps []float32, block int, x []float32) Job {
	y, p := make([]float32, len(x)), C.partitioned_new(floats(taps), C.int(len(taps)), C.int(block))
	tb.Cleanup(func() { C.partitioned_free(p) })
	return NewJob("fftw", y, func() { C.partitioned_filter(p, floats(y), floats(x), C.int(len(x))) })
}
