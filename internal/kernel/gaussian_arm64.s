#include "textflag.h"
#include "neon.h"

// This follows _generate/gaussian.go, in four passes of four generators. They are in V0–V3.

#define DRAW(x) \
	VADD V0.S4, V3.S4, V6.S4;    \
	VSHL $7, V6.S4, x.S4;        \
	VSRI $25, V6.S4, x.S4;       \
	VADD V0.S4, x.S4, x.S4;      \
	VSHL $9, V1.S4, V6.S4;       \
	VEOR V0.B16, V2.B16, V2.B16; \
	VEOR V1.B16, V3.B16, V7.B16; \
	VEOR V2.B16, V1.B16, V1.B16; \
	VEOR V7.B16, V0.B16, V0.B16; \
	VEOR V6.B16, V2.B16, V2.B16; \
	VSHL $11, V7.S4, V3.S4;      \
	VSRI $21, V7.S4, V3.S4

// STEP is one of Horner's: to = c + x·y.
#define STEP(c, x, y, to) \
	VMOV  c.B16, to.B16; \
	VFMLA x.S4, y.S4, to.S4

// EMIT is not fused, so that spare samples added in Go round alike.
#define EMIT(y, offset) \
	FMUL4S(4, y, y);       \
	FMUL4S(10, y, y);      \
	FMOVQ offset(R0), F6;  \
	FADD4S(y, 6, 6);       \
	FMOVQ F6, offset(R0)

// func gaussianNEON(dst []float32, state *Random, rms float32, constants *[20]float32)
TEXT ·gaussianNEON(SB), NOSPLIT, $0-48
	MOVD  state+24(FP), R1
	FMOVS rms+32(FP), F10
	VDUP  V10.S[0], V10.S4
	MOVD  constants+40(FP), R3
	VLD4R.P 16(R3), [V11.S4, V12.S4, V13.S4, V14.S4]
	VLD4R.P 16(R3), [V15.S4, V16.S4, V17.S4, V18.S4]
	VLD4R.P 16(R3), [V19.S4, V20.S4, V21.S4, V22.S4]
	VLD4R.P 16(R3), [V23.S4, V24.S4, V25.S4, V26.S4]
	VLD4R.P 16(R3), [V27.S4, V28.S4, V29.S4, V30.S4]
	BITS(1, V31)
	MOVD  $0, R4

pass:
	MOVD  dst_base+0(FP), R0
	MOVD  dst_len+8(FP), R2
	ADD   R4, R0
	FMOVQ (R1), F0
	FMOVQ 64(R1), F1
	FMOVQ 128(R1), F2
	FMOVQ 192(R1), F3

loop:
	DRAW(V4)
	DRAW(V5)

	// Split the uniform variate into 2^V8·m, with m between √½ and √2.
	VUSHR $1, V4.S4, V4.S4
	VORR  V31.B16, V4.B16, V4.B16
	SCVTF4S(4, 4)
	BITS(31*0x800000, V6)
	VSUB  V6.S4, V4.S4, V4.S4
	VSUB  V30.S4, V4.S4, V8.S4
	SSHR4S(23, 8, 8)
	VSHL  $23, V8.S4, V6.S4
	VSUB  V6.S4, V4.S4, V4.S4
	SCVTF4S(8, 8)

	// The radius is the root of −2 times its logarithm.
	FADD4S(21, 4, 6)
	FSUB4S(21, 4, 4)
	FDIV4S(6, 4, 4)
	FMUL4S(4, 4, 6)
	VMOV V14.B16, V9.B16
	STEP(V13, V6, V9, V7)
	STEP(V12, V6, V7, V9)
	STEP(V11, V6, V9, V7)
	FMUL4S(7, 4, 4)
	VFMLA V28.S4, V8.S4, V4.S4
	FSQRT4S(4, 4)

	// The angle covers half a turn, and its lowest bit picks which.
	VSHL $31, V5.S4, V6.S4
	VEOR V6.B16, V4.B16, V4.B16
	SCVTF4S(5, 5)
	FMUL4S(29, 5, 5)
	FMUL4S(5, 5, 6)
	VMOV V27.B16, V7.B16
	STEP(V26, V6, V7, V9)
	STEP(V25, V6, V9, V7)
	STEP(V24, V6, V7, V9)
	STEP(V23, V6, V9, V7)
	STEP(V22, V6, V7, V9)
	STEP(V21, V6, V9, V7)
	VMOV V20.B16, V9.B16
	STEP(V19, V6, V9, V8)
	STEP(V18, V6, V8, V9)
	STEP(V17, V6, V9, V8)
	STEP(V16, V6, V8, V9)
	STEP(V15, V6, V9, V8)
	FMUL4S(5, 8, 8)
	EMIT(7, 0)
	EMIT(8, 64)
	ADD  $128, R0
	SUBS $32, R2
	BGT  loop

	FMOVQ F0, (R1)
	FMOVQ F1, 64(R1)
	FMOVQ F2, 128(R1)
	FMOVQ F3, 192(R1)
	ADD   $16, R1
	ADD   $16, R4
	CMP   $64, R4
	BLT   pass
	RET
