// Leaving Go and coming back. There is one place in Go to come back to, whichever CPU does it.

#define LEAVE_GO \
	MOVQ	SP, ·kernelSP(SB); \
	MOVQ	BP, ·kernelBP(SB); \
	RDFSBASEQ AX; \
	MOVQ	AX, ·kernelFS(SB)

// RESUME_GO returns from the function that did LEAVE_GO.
#define RESUME_GO \
	MOVQ	·kernelFS(SB), AX; \
	WRFSBASEQ AX; \
	MOVQ	·kernelBP(SB), BP; \
	MOVQ	·kernelSP(SB), SP; \
	RET

#define STACK_TOP	(perCPU_stack+const_stackSize)

// ON_OWN_STACK calls a nosplit Go function with the perCPU in BX, and preserves BX. A call into Go reads the word below FS.
#define ON_OWN_STACK(function) \
	LEAQ	(STACK_TOP-16)(BX), SP; \
	MOVQ	BX, 0(SP); \
	MOVQ	BX, 8(SP); \
	MOVQ	SP, AX; \
	WRFSBASEQ AX; \
	XORL	BP, BP; \
	CALL	function(SB); \
	MOVQ	8(SP), BX
