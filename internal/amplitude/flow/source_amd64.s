#include "go_asm.h"
#include "textflag.h"

// ADD adds the products of the chunk in Y4 with a plane, at the place in AX.
#define ADD(plane, sum) \
	VPMULDQ (plane)(AX*8), Y4, Y5; \
	VPADDQ  Y5, sum, sum

// func productsAVX2(sums *[4]int64, chunks []chunk, planes *[4][]int64)
TEXT ·productsAVX2(SB), NOSPLIT, $0-40
	MOVQ  sums+0(FP), DI
	MOVQ  chunks_base+8(FP), SI
	MOVQ  chunks_len+16(FP), CX
	MOVQ  planes+32(FP), AX
	MOVQ  0(AX), R8
	MOVQ  24(AX), R9
	MOVQ  48(AX), R10
	MOVQ  72(AX), R11
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3

next:
	MOVL      chunk_at(SI), AX
	VPMOVSXDQ chunk_digits(SI), Y4
	ADD(R8, Y0)
	ADD(R9, Y1)
	ADD(R10, Y2)
	ADD(R11, Y3)
	ADDQ      $chunk__size, SI
	DECQ      CX
	JNZ       next

	// Lane j of the result is the sum of the lanes of Yj.
	VPUNPCKLQDQ Y1, Y0, Y4
	VPUNPCKHQDQ Y1, Y0, Y0
	VPADDQ      Y4, Y0, Y0
	VPUNPCKLQDQ Y3, Y2, Y4
	VPUNPCKHQDQ Y3, Y2, Y2
	VPADDQ      Y4, Y2, Y2
	VPERM2I128  $0x20, Y2, Y0, Y4
	VPERM2I128  $0x31, Y2, Y0, Y0
	VPADDQ      Y4, Y0, Y0
	VMOVDQU     Y0, (DI)
	VZEROUPPER
	RET
