//go:build peers

package peer

/*
#include <stdint.h>
#include <stdlib.h>
#include <spandsp/telephony.h>
#include <spandsp/fir.h>
#include <spandsp/echo.h>

// Debian's echo_can_update prints two lines of debugging for each sample. This
// takes the place of the C library's function, so the peer does not pay for them.
int __printf_chk(int flag, const char *format, ...) { return 0; }

static void cancel(echo_can_state_t *s, int16_t *y, const int16_t *send, const int16_t *received, int n) {
	for (int i = 0; i < n; i++)
		y[i] = echo_can_update(s, received[i], send[i]);
}
*/
import "C"

import "testing"

// Cancellers take the echo of received out of send, with no non-linear
// processor. Each run carries on from the last.
func Cancellers(tb testing.TB, taps int, send, received []int16) []Job {
	y, s := make([]int16, len(send)), C.echo_can_init(C.int(taps), C.ECHO_CAN_USE_ADAPTION)
	tb.Cleanup(func() { C.echo_can_free(s) })
	return []Job{NewJob("spandsp", y, func() {
		C.cancel(s, (*C.int16_t)(&y[0]), (*C.int16_t)(&send[0]), (*C.int16_t)(&received[0]), C.int(len(y)))
	})}
}
