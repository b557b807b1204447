//go:build tidemark

#include "go_asm.h"
#include "textflag.h"

#define SELECTOR(i)	(context_Selectors+2*i)(BX)

// saveRest and restoreRest move the state that the kernel's own code never uses.
TEXT ·saveRest(SB),NOSPLIT,$0-16
	MOVQ	ctx+0(FP), BX
	MOVQ	area+8(FP), AX
	FXSAVE64 (AX)
	RDGSBASEQ AX
	MOVQ	AX, context_GSBase(BX)
	MOVW	DS, SELECTOR(0)
	MOVW	ES, SELECTOR(1)
	MOVW	FS, SELECTOR(2)
	MOVW	GS, SELECTOR(3)
	RET

#define RESTORE(i, segment) \
	MOVW	segment, AX; \
	CMPW	AX, SELECTOR(i); \
	JEQ	2(PC); \
	MOVW	SELECTOR(i), segment

TEXT ·restoreRest(SB),NOSPLIT,$0-16
	MOVQ	ctx+0(FP), BX
	MOVQ	area+8(FP), AX
	FXRSTOR64 (AX)
	LDMXCSR	·defaultMXCSR(SB)
	RDFSBASEQ CX // loading a selector also loads its base
	RESTORE(0, DS)
	RESTORE(1, ES)
	RESTORE(2, FS)
	RESTORE(3, GS)
	WRFSBASEQ CX
	MOVQ	context_GSBase(BX), AX
	WRGSBASEQ AX
	RET

TEXT ·loadCR3(SB),NOSPLIT,$0-8
	MOVQ	addr+0(FP), AX
	MOVQ	AX, CR3
	RET

// STI takes effect after the next instruction, so no interrupt can slip in before HLT.
TEXT ·Halt(SB),NOSPLIT,$0
	STI
	HLT
	CLI
	RET
