//go:build tidemark

#include "go_asm.h"
#include "textflag.h"
#include "switch_amd64.h"

// What a CPU does outside both the kernel and ring 3. Throughout, its perCPU is in BX.

// idle leaves the kernel, and halts.
TEXT ·idle(SB),NOSPLIT|NOFRAME,$0
	MOVQ	·current(SB), BX
	LEAVE_GO
	ON_OWN_STACK(·releaseLock)
	JMP	awaitInterrupt<>(SB)

// A secondary CPU arrives here from the trampoline.
TEXT laterEntry<>(SB),NOSPLIT|NOFRAME,$0
	MOVQ	·starting(SB), BX
	ON_OWN_STACK(·setUp)
	JMP	awaitInterrupt<>(SB)

TEXT awaitInterrupt<>(SB),NOSPLIT|NOFRAME,$0
	CALL	·Halt(SB)
	JMP	·awaitLock(SB)

// awaitLock is the way into the kernel. Go continues from wherever the last CPU left it.
TEXT ·awaitLock(SB),NOSPLIT|NOFRAME,$0
	ON_OWN_STACK(·enterKernel)
	MOVQ	BX, ·current(SB)
	RESUME_GO

TEXT ·laterEntryAddr(SB),NOSPLIT,$0-8
	LEAQ	laterEntry<>(SB), AX
	MOVQ	AX, ret+0(FP)
	RET
