//go:build peers

package peer

/*
#include <stdint.h>
#include <spandsp/telephony.h>
#include <spandsp/plc.h>
*/
import "C"

// Conceal fills in the packets of x that are lost, in place, as spandsp does.
func Conceal(x []int16, packet int, lost []bool) {
	s := C.plc_init(nil)
	defer C.plc_free(s)
	for i, missing := range lost {
		if samples := (*C.int16_t)(&x[i*packet]); missing {
			C.plc_fillin(s, samples, C.int(packet))
		} else {
			C.plc_rx(s, samples, C.int(packet))
		}
	}
}
