//go:build tidemark

#include "textflag.h"

#define CR4_TSD	4 // RDTSC is for ring 0 alone: Intel SDM volume 3A, section 2.5

#define READ_TSC_TO_AX	RDTSC; SHLQ $32, DX; ORQ DX, AX

TEXT ·forbidRDTSC(SB),NOSPLIT,$0
	MOVQ	CR4, AX
	ORQ	$CR4_TSD, AX
	MOVQ	AX, CR4
	RET

// enterFor sets the timer and calls enter. It is not in Go, whose checks of the
// stack now and then run more instructions, which would be counted as the program's.
TEXT ·enterFor(SB),NOSPLIT,$16-32
	MOVQ	ctx+0(FP), AX
	MOVQ	AX, 0(SP)
	READ_TSC_TO_AX
	MOVQ	AX, start-8(SP)
	MOVQ	timer+8(FP), BX
	MOVL	limit+16(FP), AX
	MOVL	AX, (BX)
	CALL	·enter(SB)
	READ_TSC_TO_AX
	SUBQ	start-8(SP), AX
	MOVQ	AX, ran+24(FP)
	RET
