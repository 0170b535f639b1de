#include "textflag.h"
#include "neon.h"

// These follow _generate/g711.go, step for step. V0 is the sample, and V1 is all ones if it is negative.

#define CONSTANTS \
	BITS(0x7FFFFFFF, V16);      \
	BITS(1, V17);               \
	BITS((127-16)*0x800000, V18); \
	BITS(127*0x800000-1, V19);  \
	BITS(15*0x800000, V20);     \
	BITS(0x80, V21);            \
	BITS(1<<18, V22);           \
	BITS((127-15)*0x800000, V23)

// The bias as an integer and as a float, the first segment, the inverted bits, and one more.
#define A_LAW \
	CONSTANTS;             \
	BITS(256, V24);        \
	BITS(0x43800000, V25); \
	BITS((127+8)*16, V26); \
	BITS(0xD5, V27);       \
	BITS(0x3F000000, V28)

#define MU_LAW \
	CONSTANTS;             \
	BITS(132, V24);        \
	BITS(0x43040000, V25); \
	BITS((127+7)*16, V26); \
	BITS(0xFF, V27);       \
	BITS(32767, V28)

#define LOAD_INT16 \
	VLD1.P 8(R1), [V0.H4]; \
	SXTL4H(0, 0);          \
	SSHR4S(31, 0, 1);      \
	VEOR   V1.B16, V0.B16, V0.B16

// A-law has no negative zero.
#define A_SIGN \
	VSUB V17.S4, V0.S4, V1.S4;   \
	VAND V0.B16, V1.B16, V1.B16; \
	SSHR4S(31, 1, 1)

#define MU_SIGN SSHR4S(31, 0, 1)

#define LOAD_FLOAT(sign) \
	VLD1.P 16(R1), [V0.S4];         \
	sign;                           \
	VAND   V16.B16, V0.B16, V0.B16; \
	VADD   V1.S4, V0.S4, V0.S4;     \
	SMAX4S(18, 0, 0);               \
	SMIN4S(19, 0, 0);               \
	VADD   V20.S4, V0.S4, V0.S4;    \
	FCVTZS4S(0, 0)

#define A_BIAS \
	VADD V24.S4, V0.S4, V2.S4; \
	VADD V0.S4, V0.S4, V0.S4;  \
	SMAX4S(2, 0, 0);           \
	SCVTF4S(0, 0)

#define MU_BIAS \
	VADD V24.S4, V0.S4, V0.S4; \
	SMIN4S(28, 0, 0);          \
	SCVTF4S(0, 0)

#define STORE_CODES \
	VUSHR   $19, V0.S4, V0.S4;       \
	VSUB    V26.S4, V0.S4, V0.S4;    \
	VAND    V21.B16, V1.B16, V1.B16; \
	VEOR    V27.B16, V1.B16, V1.B16; \
	VEOR    V1.B16, V0.B16, V0.B16;  \
	XTN4S(0, 0);                     \
	XTN8H(0, 0);                     \
	FMOVS.P F0, 4(R0)

#define A_UNBIAS \
	FMUL4S(28, 0, 2); \
	FSUB4S(25, 0, 0); \
	FMIN4S(2, 0, 0)

#define MU_UNBIAS FSUB4S(25, 0, 0)

#define EXPAND(unbias) \
	VUSHR  $19, V0.S4, V0.S4;       \
	VSHL   $19, V0.S4, V0.S4;       \
	VORR   V22.B16, V0.B16, V0.B16; \
	unbias;                         \
	FMUL4S(23, 0, 0);               \
	VSHL   $31, V1.S4, V1.S4;       \
	VORR   V1.B16, V0.B16, V0.B16;  \
	VST1.P [V0.S4], 16(R0)

// func encodeANEON(dst []byte, src []int16)
TEXT ·encodeANEON(SB), NOSPLIT, $0-48
	EACH
	A_LAW

loop:
	LOAD_INT16
	A_BIAS
	STORE_CODES
	NEXT(4)

// func encodeFloatANEON(dst []byte, src []float32)
TEXT ·encodeFloatANEON(SB), NOSPLIT, $0-48
	EACH
	A_LAW

loop:
	LOAD_FLOAT(A_SIGN)
	A_BIAS
	STORE_CODES
	NEXT(4)

// func quantiseANEON(dst, src []float32)
TEXT ·quantiseANEON(SB), NOSPLIT, $0-48
	EACH
	A_LAW

loop:
	LOAD_FLOAT(A_SIGN)
	A_BIAS
	EXPAND(A_UNBIAS)
	NEXT(4)

// func encodeMuNEON(dst []byte, src []int16)
TEXT ·encodeMuNEON(SB), NOSPLIT, $0-48
	EACH
	MU_LAW

loop:
	LOAD_INT16
	MU_BIAS
	STORE_CODES
	NEXT(4)

// func encodeFloatMuNEON(dst []byte, src []float32)
TEXT ·encodeFloatMuNEON(SB), NOSPLIT, $0-48
	EACH
	MU_LAW

loop:
	LOAD_FLOAT(MU_SIGN)
	MU_BIAS
	STORE_CODES
	NEXT(4)

// func quantiseMuNEON(dst, src []float32)
TEXT ·quantiseMuNEON(SB), NOSPLIT, $0-48
	EACH
	MU_LAW

loop:
	LOAD_FLOAT(MU_SIGN)
	MU_BIAS
	EXPAND(MU_UNBIAS)
	NEXT(4)

// func decodeNEON(dst []int16, src []byte, slopes, offsets *[16]int16, inverted uint16)
TEXT ·decodeNEON(SB), NOSPLIT, $0-66
	EACH
	MOVD  slopes+48(FP), R3
	MOVD  offsets+56(FP), R4
	MOVHU inverted+64(FP), R5
	VLD1  (R3), [V16.B16, V17.B16]
	VLD1  (R4), [V18.B16, V19.B16]
	VDUP  R5, V20.H8
	BITS(0x02020202, V21)

loop:
	VLD1.P 8(R1), [V0.B8]
	VUXTL  V0.B8, V0.H8
	VUSHR  $4, V0.H8, V1.H8

	// The two bytes of a segment's entry.
	BITS(0x01000100, V2)
	MLA8H(21, 1, 2)
	VTBL   V2.B16, [V16.B16, V17.B16], V3.B16
	VTBL   V2.B16, [V18.B16, V19.B16], V4.B16
	VEOR   V20.B16, V0.B16, V0.B16
	MLA8H(3, 0, 4)
	VST1.P [V4.H8], 16(R0)
	NEXT(8)
