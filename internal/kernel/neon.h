// The instructions that Go's assembler lacks, on four lanes of 32 bits unless
// the name says otherwise. Operands are register numbers, in Go's order.
#define THREE(op, m, n, d) WORD $((op) | (m)<<16 | (n)<<5 | (d))
#define FADD4S(m, n, d) THREE(0x4E20D400, m, n, d)
#define FADDP4S(m, n, d) THREE(0x6E20D400, m, n, d)
#define FSUB4S(m, n, d) THREE(0x4EA0D400, m, n, d)
#define FMUL4S(m, n, d) THREE(0x6E20DC00, m, n, d)
#define FDIV4S(m, n, d) THREE(0x6E20FC00, m, n, d)
#define FMIN4S(m, n, d) THREE(0x4EA0F400, m, n, d)
#define SMAX4S(m, n, d) THREE(0x4EA06400, m, n, d)
#define SMIN4S(m, n, d) THREE(0x4EA06C00, m, n, d)
#define CMGT4S(m, n, d) THREE(0x4EA03400, m, n, d)
#define MLA8H(m, n, d) THREE(0x4E609400, m, n, d)
#define SSHR4S(by, n, d) THREE(0x4F000400, 64-(by), n, d)
#define FSQRT4S(n, d) THREE(0x6EA1F800, 0, n, d)
#define SCVTF4S(n, d) THREE(0x4E21D800, 0, n, d)
#define FCVTZS4S(n, d) THREE(0x4EA1B800, 0, n, d)
#define SXTL4H(n, d) THREE(0x0F10A400, 0, n, d)
#define XTN4S(n, d) THREE(0x0E612800, 0, n, d)
#define XTN8H(n, d) THREE(0x0E212800, 0, n, d)

// BITS puts a constant in every lane. It spoils R15.
#define BITS(value, v) \
	MOVW $(value), R15; \
	VDUP R15, v.S4

// EACH starts a loop over R2 elements, from src in R1 to dst in R0.
#define EACH \
	MOVD dst_base+0(FP), R0; \
	MOVD src_base+24(FP), R1; \
	MOVD src_len+32(FP), R2

#define NEXT(lanes) \
	SUBS $(lanes), R2; \
	BGT  loop; \
	RET
