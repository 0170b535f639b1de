#include "textflag.h"
#include "neon.h"

#define FLUSHER \
	BITS(0x7FFFFFFF, V30); \
	BITS((127-40)*0x800000-1, V31)

// FLUSH zeroes the tiny lanes of V0, and stores it.
#define FLUSH \
	VAND V30.B16, V0.B16, V1.B16; \
	CMGT4S(31, 1, 1); \
	VAND V1.B16, V0.B16, V0.B16; \
	VST1.P [V0.S4], 16(R0)

// func flushNEON(dst, src []float32)
TEXT ·flushNEON(SB), NOSPLIT, $0-48
	EACH
	FLUSHER

loop:
	VLD1.P 16(R1), [V0.S4]
	FLUSH
	NEXT(4)

// func addScaledNEON(dst, src []float32, gain float32)
TEXT ·addScaledNEON(SB), NOSPLIT, $0-52
	EACH
	FLUSHER
	FMOVS gain+48(FP), F2
	VDUP  V2.S[0], V2.S4

loop:
	VLD1   (R0), [V0.S4]
	VLD1.P 16(R1), [V1.S4]
	VFMLA  V2.S4, V1.S4, V0.S4
	FLUSH
	NEXT(4)

// func multiplyNEON(dst, src []float32)
TEXT ·multiplyNEON(SB), NOSPLIT, $0-48
	EACH
	FLUSHER

loop:
	VLD1   (R0), [V0.S4]
	VLD1.P 16(R1), [V1.S4]
	FMUL4S(1, 0, 0)
	FLUSH
	NEXT(4)

// func addNEON(dst, src []float32)
TEXT ·addNEON(SB), NOSPLIT, $0-48
	EACH

loop:
	VLD1   (R0), [V0.S4]
	VLD1.P 16(R1), [V1.S4]
	FADD4S(1, 0, 0)
	VST1.P [V0.S4], 16(R0)
	NEXT(4)
