//go:build peers

package modem

/*
#cgo LDFLAGS: -lspandsp -lm
#include <stdbool.h>
#include <stdint.h>
#include <spandsp/telephony.h>
#include <spandsp/logging.h>
#include <spandsp/complex.h>
#include <spandsp/async.h>
#include <spandsp/v29rx.h>
#include <spandsp/v29tx.h>

enum { bit_rate = 9600 };

typedef struct {
	uint8_t *bits;
	int used, size;
} tape;

// After its data the modem idles on ones.
static int get_bit(void *user) {
	tape *t = user;
	return t->used < t->size ? t->bits[t->used++] : 1;
}

// Negative values report the modem's state.
static void put_bit(void *user, int bit) {
	tape *t = user;
	if (bit >= 0 && t->used < t->size)
		t->bits[t->used++] = bit;
}

static void send_v29(int16_t *samples, int n, uint8_t *bits, int size, float dbm0) {
	tape t = {bits, 0, size};
	v29_tx_state_t *s = v29_tx_init(NULL, bit_rate, false, get_bit, &t);
	v29_tx_power(s, dbm0);
	v29_tx(s, samples, n);
	v29_tx_free(s);
}

static int receive_v29(uint8_t *bits, int size, const int16_t *samples, int n) {
	tape t = {bits, 0, size};
	v29_rx_state_t *s = v29_rx_init(NULL, bit_rate, put_bit, &t);
	v29_rx_signal_cutoff(s, -45.5f);
	v29_rx(s, samples, n);
	v29_rx_free(s);
	return t.used;
}
*/
import "C"

// send fills dst, at 8 kHz, with training and then the bits at 9600 bit/s.
func send(dst []int16, bits []uint8, dBm0 float64) {
	C.send_v29((*C.int16_t)(&dst[0]), C.int(len(dst)), (*C.uint8_t)(&bits[0]), C.int(len(bits)), C.float(dBm0))
}

// receive puts the bits that follow training into dst, and returns how many.
func receive(dst []uint8, samples []int16) int {
	return int(C.receive_v29((*C.uint8_t)(&dst[0]), C.int(len(dst)), (*C.int16_t)(&samples[0]), C.int(len(samples))))
}
