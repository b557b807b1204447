#include "go_asm.h"
#include "textflag.h"

// Each function is shorter than this, so it lies within one page.
#define IN_ONE_PAGE	PCALIGN $256

#define EACH_WORD(op) \
	op(0); op(8); op(16); op(24); op(32); op(40); op(48); op(56); \
	op(64); op(72); op(80); op(88); op(96); op(104); op(112); op(120)
#define STORE(offset)	MOVQ AX, offset(DI)
#define MOVE(offset)	MOVQ offset(SI), AX; MOVQ AX, offset(DI)

// In both, DI is the next block to write, and CX is the end.

TEXT ·clearBlocks(SB),NOSPLIT|NOFRAME,$0-24
	IN_ONE_PAGE
	MOVQ	p_base+0(FP), DI
	MOVQ	p_len+8(FP), CX
	XORL	AX, AX
	ADDQ	DI, CX
	CMPQ	DI, CX
	JEQ	done
next:
	EACH_WORD(STORE)
	ADDQ	$const_blockSize, DI
	CMPQ	DI, CX
	JNE	next
done:
	RET

TEXT ·copyBlocks(SB),NOSPLIT|NOFRAME,$0-48
	IN_ONE_PAGE
	MOVQ	to_base+0(FP), DI
	MOVQ	to_len+8(FP), CX
	MOVQ	from_base+24(FP), SI
	ADDQ	DI, CX
	CMPQ	DI, CX
	JEQ	done
next:
	EACH_WORD(MOVE)
	ADDQ	$const_blockSize, SI
	ADDQ	$const_blockSize, DI
	CMPQ	DI, CX
	JNE	next
done:
	RET
