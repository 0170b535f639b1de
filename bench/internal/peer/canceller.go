//go:build peers

package peer

/*
#include <stdint.h>
#include <stdlib.h>
#include <spandsp/telephony.h>
#include <spandsp/fir.h>
#include <spandsp/echo.h>
#include <speex/speex_echo.h>

// Debian's echo_can_update prints two lines of debugging for each sample. This
// takes the place of the C library's function, so the peer does not pay for them.
int __printf_chk(int flag, const char *format, ...) { return 0; }

static void cancel(echo_can_state_t *s, int16_t *y, const int16_t *send, const int16_t *received, int n) {
	for (int i = 0; i < n; i++)
		y[i] = echo_can_update(s, received[i], send[i]);
}

static SpeexEchoState *speex_at_8kHz(int frame, int taps) {
	int rate = 8000;
	SpeexEchoState *s = speex_echo_state_init(frame, taps);
	speex_echo_ctl(s, SPEEX_ECHO_SET_SAMPLING_RATE, &rate);
	return s;
}

static void speex_cancel(SpeexEchoState *s, int16_t *y, const int16_t *send, const int16_t *received, int n, int frame) {
	for (int i = 0; i + frame <= n; i += frame)
		speex_echo_cancellation(s, send + i, received + i, y + i);
}
*/
import "C"

import (
	"fmt"
	"testing"
)

// Cancellers take the echo of received out of send, with no non-linear processor. Each
// run carries on from the last. speexdsp comes once for each frame size up to its tail.
func Cancellers(tb testing.TB, taps int, send, received []int16) []Job {
	samples := func(x []int16) *C.int16_t { return (*C.int16_t)(&x[0]) }
	var jobs []Job
	if taps <= 256 { // with more, Debian's build adds 25 dB to the echo, which is not the same work
		y, s := make([]int16, len(send)), C.echo_can_init(C.int(taps), C.ECHO_CAN_USE_ADAPTION)
		tb.Cleanup(func() { C.echo_can_free(s) })
		jobs = append(jobs, NewJob("spandsp", y, func() { C.cancel(s, samples(y), samples(send), samples(received), C.int(len(y))) }))
	}
	for frame := 64; frame <= min(taps, 1024); frame *= 2 {
		y, s := make([]int16, len(send)), C.speex_at_8kHz(C.int(frame), C.int(taps))
		tb.Cleanup(func() { C.speex_echo_state_destroy(s) })
		jobs = append(jobs, NewJob(fmt.Sprint("speexdsp", frame), y, func() {
			C.speex_cancel(s, samples(y), samples(send), samples(received), C.int(len(y)), C.int(frame))
		}))
	}
	return jobs
}
