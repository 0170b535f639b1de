//go:build peers

package peer

/*
#include <stdint.h>
#include <spandsp/telephony.h>
#include <spandsp/bit_operations.h>
#include <spandsp/awgn.h>
#include <spandsp/g711.h>
#include "volk_filter.h"

// The trunk holds the delay's codes, then room for n more.
static void direction(float *y, const float *x, int n, int block, awgn_state_t *noise, uint8_t *trunk, int delay,
		const float *send, float *send_line, const float *receive, float *receive_line, int taps) {
	float analogue[block];
	for (int i = 0; i < n; i += block) {
		volk_filter(analogue, x + i, block, block, send_line, send, taps, 1, 1);
		for (int j = 0; j < block; j++)
			trunk[delay + i + j] = linear_to_alaw((int)(32768 * analogue[j]) + awgn(noise));
		for (int j = 0; j < block; j++)
			analogue[j] = (alaw_to_linear(trunk[i + j]) + awgn(noise)) / 32768.0f;
		volk_filter(y + i, analogue, block, block, receive_line, receive, taps, 1, 1);
	}
	memmove(trunk, trunk + n, delay);
}
*/
import "C"

import (
	"bytes"
	"slices"
	"testing"

	"github.com/tipring/tipring/internal/kernel"
)

// Calls carry what each end says to the other. The output is what the near end
// hears, then what the far end hears.
func Calls(tb testing.TB, c Call, says [2][]float32) []Job {
	const quietCode = 0xD5
	n, taps, noise := len(says[0]), len(c.Send), newNoise(tb, c.NoiseRMS)
	reversed := func(h []float32) []float32 {
		row := kernel.Aligned(taps)
		copy(row, h)
		slices.Reverse(row)
		return row
	}
	heard, send, receive := make([]float32, 2*n), reversed(c.Send), reversed(c.Receive)
	direction := func(y, x []float32) func() {
		sendLine, receiveLine := kernel.Aligned(taps-1+c.Block), kernel.Aligned(taps-1+c.Block)
		trunk := bytes.Repeat([]byte{quietCode}, c.DelayFrames+n)
		return func() {
			C.direction(floats(y), floats(x), C.int(n), C.int(c.Block), noise, (*C.uint8_t)(&trunk[0]), C.int(c.DelayFrames),
				floats(send), floats(sendLine), floats(receive), floats(receiveLine), C.int(taps))
		}
	}
	there, back := direction(heard[n:], says[0]), direction(heard[:n], says[1])
	return []Job{NewJob("volk+spandsp", heard, func() { there(); back() })}
}
