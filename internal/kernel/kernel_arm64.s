#include "textflag.h"
#include "neon.h"

#define ZERO(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16; \
	VEOR b.B16, b.B16, b.B16; \
	VEOR c.B16, c.B16, c.B16; \
	VEOR d.B16, d.B16, d.B16

// STEP adds the products of the taps in V16–V19 and the next sixteen inputs at
// x to the sixteen partial sums of one output.
#define STEP(x, a, b, c, d) \
	VLD1.P 64(x), [V20.S4, V21.S4, V22.S4, V23.S4]; \
	VFMLA  V16.S4, V20.S4, a.S4;                    \
	VFMLA  V17.S4, V21.S4, b.S4;                    \
	VFMLA  V18.S4, V22.S4, c.S4;                    \
	VFMLA  V19.S4, V23.S4, d.S4

// FOLD adds the four registers from number a into the first.
#define FOLD(a) \
	FADD4S(a+2, a, a);     \
	FADD4S(a+3, a+1, a+1); \
	FADD4S(a+1, a, a)

// func stridedNEON(dst, taps, x []float32, stride int, add bool)
//
// Four outputs share each load of the taps. The last few go singly, and are
// summed in the same order.
TEXT ·stridedNEON(SB), NOSPLIT, $0-81
	MOVD  dst_base+0(FP), R0
	MOVD  dst_len+8(FP), R1
	MOVD  taps_base+24(FP), R2
	MOVD  taps_len+32(FP), R3
	MOVD  x_base+48(FP), R4
	MOVD  stride+72(FP), R5
	MOVBU add+80(FP), R6
	LSL   $2, R5

four:
	CMP  $4, R1
	BLT  one
	MOVD R2, R7
	MOVD R3, R8
	MOVD R4, R9
	ADD  R5, R9, R10
	ADD  R5, R10, R11
	ADD  R5, R11, R12
	ADD  R5, R12, R4
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	ZERO(V8, V9, V10, V11)
	ZERO(V12, V13, V14, V15)

tapsFour:
	VLD1.P 64(R7), [V16.S4, V17.S4, V18.S4, V19.S4]
	STEP(R9, V0, V1, V2, V3)
	STEP(R10, V4, V5, V6, V7)
	STEP(R11, V8, V9, V10, V11)
	STEP(R12, V12, V13, V14, V15)
	SUBS   $16, R8
	BNE    tapsFour
	FOLD(0)
	FOLD(4)
	FOLD(8)
	FOLD(12)
	FADDP4S(4, 0, 0)
	FADDP4S(12, 8, 8)
	FADDP4S(8, 0, 0)
	CBZ    R6, storeFour
	VLD1   (R0), [V1.S4]
	FADD4S(1, 0, 0)

storeFour:
	VST1.P [V0.S4], 16(R0)
	SUB    $4, R1
	B      four

one:
	CBZ  R1, done
	MOVD R2, R7
	MOVD R3, R8
	MOVD R4, R9
	ADD  R5, R4
	ZERO(V0, V1, V2, V3)

tapsOne:
	VLD1.P 64(R7), [V16.S4, V17.S4, V18.S4, V19.S4]
	STEP(R9, V0, V1, V2, V3)
	SUBS   $16, R8
	BNE    tapsOne
	FOLD(0)
	FADDP4S(0, 0, 0)
	FADDP4S(0, 0, 0)
	CBZ    R6, storeOne
	FMOVS  (R0), F1
	FADDS  F1, F0

storeOne:
	FMOVS.P F0, 4(R0)
	SUB     $1, R1
	B       one

done:
	RET

#define SQUARES(a, b, c, d) \
	VFMLA V16.S4, V16.S4, a.S4; \
	VFMLA V16.S4, V16.S4, b.S4; \
	VFMLA V16.S4, V16.S4, c.S4; \
	VFMLA V16.S4, V16.S4, d.S4

// func peakNEON(rounds int)
TEXT ·peakNEON(SB), NOSPLIT, $0-8
	MOVD  rounds+0(FP), R0
	FMOVS $0.75, F16
	VDUP  V16.S[0], V16.S4
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	ZERO(V8, V9, V10, V11)
	ZERO(V12, V13, V14, V15)

loop:
	SQUARES(V0, V1, V2, V3)
	SQUARES(V4, V5, V6, V7)
	SQUARES(V8, V9, V10, V11)
	SQUARES(V12, V13, V14, V15)
	SUBS $1, R0
	BGT  loop
	RET
