//go:build !purego

#include "textflag.h"

// BLAKE2b as in RFC 7693, with each 64-bit word widened to a register that holds that word of eight messages.
// Z0 to Z15 are the work vector v, and Z16 to Z31 the message block m. The state h lies on the stack.

DATA iv<>+0(SB)/8, $0x6a09e667f3bcc908
DATA iv<>+8(SB)/8, $0xbb67ae8584caa73b
DATA iv<>+16(SB)/8, $0x3c6ef372fe94f82b
DATA iv<>+24(SB)/8, $0xa54ff53a5f1d36f1
DATA iv<>+32(SB)/8, $0x510e527fade682d1
DATA iv<>+40(SB)/8, $0x9b05688c2b3e6c1f
DATA iv<>+48(SB)/8, $0x1f83d9abfb41bd6b
DATA iv<>+56(SB)/8, $0x5be0cd19137e2179
GLOBL iv<>(SB), RODATA|NOPTR, $64

// HALF is half of the mixing function G.
#define HALF(a, b, c, d, m, r1, r2) \
	VPADDQ m, a, a; VPADDQ b, a, a; VPXORQ a, d, d; VPRORQ $r1, d, d; \
	VPADDQ d, c, c; VPXORQ c, b, b; VPRORQ $r2, b, b

#define COLUMNS(m0, m1, m2, m3, r1, r2) \
	HALF(Z0, Z4, Z8, Z12, m0, r1, r2); HALF(Z1, Z5, Z9, Z13, m1, r1, r2); \
	HALF(Z2, Z6, Z10, Z14, m2, r1, r2); HALF(Z3, Z7, Z11, Z15, m3, r1, r2)

#define DIAGONALS(m0, m1, m2, m3, r1, r2) \
	HALF(Z0, Z5, Z10, Z15, m0, r1, r2); HALF(Z1, Z6, Z11, Z12, m1, r1, r2); \
	HALF(Z2, Z7, Z8, Z13, m2, r1, r2); HALF(Z3, Z4, Z9, Z14, m3, r1, r2)

#define ROUND(m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15) \
	COLUMNS(m0, m2, m4, m6, 32, 24); COLUMNS(m1, m3, m5, m7, 16, 63); \
	DIAGONALS(m8, m10, m12, m14, 32, 24); DIAGONALS(m9, m11, m13, m15, 16, 63)

// PAIR interleaves the words of two lanes. R8 walks from lane to lane.
#define PAIR(even, odd) \
	VMOVDQU64 (R8), odd; VPUNPCKLQDQ (R8)(BX*1), odd, even; VPUNPCKHQDQ (R8)(BX*1), odd, odd; LEAQ (R8)(BX*2), R8

// DEAL deals out the 128-bit quarters of a and b: the first and third of each to even, and the others to odd.
#define DEAL(a, b, even, odd) VSHUFI64X2 $0x88, b, a, even; VSHUFI64X2 $0xDD, b, a, odd

// LOAD turns 64 bytes of each lane into eight words of m.
#define LOAD(offset, m0, m1, m2, m3, m4, m5, m6, m7) \
	LEAQ offset(SI), R8; PAIR(Z0, Z1); PAIR(Z2, Z3); PAIR(Z4, Z5); PAIR(Z6, Z7); \
	DEAL(Z0, Z2, Z8, Z9); DEAL(Z4, Z6, Z10, Z11); DEAL(Z1, Z3, Z12, Z13); DEAL(Z5, Z7, Z14, Z15); \
	DEAL(Z8, Z10, m0, m4); DEAL(Z9, Z11, m2, m6); DEAL(Z12, Z14, m1, m5); DEAL(Z13, Z15, m3, m7)

#define SET(i) VPBROADCASTQ iv<>+8*i(SB), Z0; VMOVDQA64 Z0, 64*i(R9)
#define START(i, low, high) VMOVDQA64 64*i(R9), low; VPBROADCASTQ iv<>+8*i(SB), high
#define FINISH(i, low, high) VPTERNLOGQ $0x96, 64*i(R9), high, low; VMOVDQA64 low, 64*i(R9)

// func sumLanes(words *[4][8]uint64, messages *byte, blocks int, sizes *[8]uint64)
TEXT ·sumLanes(SB), NOSPLIT, $576-32
	MOVQ words+0(FP), DI
	MOVQ messages+8(FP), SI
	MOVQ blocks+16(FP), BX
	MOVQ sizes+24(FP), DX
	SHLQ $7, BX     // the bytes from one lane to the next
	XORQ CX, CX     // those hashed in each
	LEAQ 63(SP), R9
	ANDQ $-64, R9   // h

	SET(1); SET(2); SET(3); SET(4); SET(5); SET(6); SET(7)
	MOVQ         iv<>(SB), AX
	XORQ         $0x01010020, AX // sequential, with no key and 32 bytes of hash
	VPBROADCASTQ AX, Z0
	VMOVDQA64    Z0, (R9)

block:
	LOAD(0, Z16, Z17, Z18, Z19, Z20, Z21, Z22, Z23)
	LOAD(64, Z24, Z25, Z26, Z27, Z28, Z29, Z30, Z31)
	START(0, Z0, Z8); START(1, Z1, Z9); START(2, Z2, Z10); START(3, Z3, Z11)
	START(4, Z4, Z12); START(5, Z5, Z13); START(6, Z6, Z14); START(7, Z7, Z15)
	ADDQ $128, SI
	ADDQ $128, CX
	CMPQ CX, BX
	JEQ  last
	MOVQ iv<>+32(SB), AX
	XORQ CX, AX
	VPBROADCASTQ AX, Z12
	JMP  rounds

last:
	VPXORQ     (DX), Z12, Z12
	VPTERNLOGQ $0x55, Z14, Z14, Z14 // not

rounds:
	ROUND(Z16, Z17, Z18, Z19, Z20, Z21, Z22, Z23, Z24, Z25, Z26, Z27, Z28, Z29, Z30, Z31)
	ROUND(Z30, Z26, Z20, Z24, Z25, Z31, Z29, Z22, Z17, Z28, Z16, Z18, Z27, Z23, Z21, Z19)
	ROUND(Z27, Z24, Z28, Z16, Z21, Z18, Z31, Z29, Z26, Z30, Z19, Z22, Z23, Z17, Z25, Z20)
	ROUND(Z23, Z25, Z19, Z17, Z29, Z28, Z27, Z30, Z18, Z22, Z21, Z26, Z20, Z16, Z31, Z24)
	ROUND(Z25, Z16, Z21, Z23, Z18, Z20, Z26, Z31, Z30, Z17, Z27, Z28, Z22, Z24, Z19, Z29)
	ROUND(Z18, Z28, Z22, Z26, Z16, Z27, Z24, Z19, Z20, Z29, Z23, Z21, Z31, Z30, Z17, Z25)
	ROUND(Z28, Z21, Z17, Z31, Z30, Z29, Z20, Z26, Z16, Z23, Z22, Z19, Z25, Z18, Z24, Z27)
	ROUND(Z29, Z27, Z23, Z30, Z28, Z17, Z19, Z25, Z21, Z16, Z31, Z20, Z24, Z22, Z18, Z26)
	ROUND(Z22, Z31, Z30, Z25, Z27, Z19, Z16, Z24, Z28, Z18, Z29, Z23, Z17, Z20, Z26, Z21)
	ROUND(Z26, Z18, Z24, Z20, Z23, Z22, Z17, Z21, Z31, Z27, Z25, Z30, Z19, Z28, Z29, Z16)
	ROUND(Z16, Z17, Z18, Z19, Z20, Z21, Z22, Z23, Z24, Z25, Z26, Z27, Z28, Z29, Z30, Z31)
	ROUND(Z30, Z26, Z20, Z24, Z25, Z31, Z29, Z22, Z17, Z28, Z16, Z18, Z27, Z23, Z21, Z19)
	FINISH(0, Z0, Z8); FINISH(1, Z1, Z9); FINISH(2, Z2, Z10); FINISH(3, Z3, Z11)
	FINISH(4, Z4, Z12); FINISH(5, Z5, Z13); FINISH(6, Z6, Z14); FINISH(7, Z7, Z15)
	CMPQ CX, BX
	JNE  block

	VMOVDQU64 Z0, (DI)
	VMOVDQU64 Z1, 64(DI)
	VMOVDQU64 Z2, 128(DI)
	VMOVDQU64 Z3, 192(DI)
	VZEROUPPER
	RET
