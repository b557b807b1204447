//go:build tidemark

#include "go_asm.h"
#include "textflag.h"
#include "switch_amd64.h"

// The way into ring 3, and the two ways back. To Go, running a program is one call:
//
//	enter         notes the kernel's SP, loads the program's registers, and jumps to it
//	syscallEntry  is where SYSCALL lands, and trapEntry is where faults and interrupts do
//	BACK_TO_GO    ends both: it puts the kernel's SP back, so that its RET returns from enter
//
// docs/reading.md has a key to this assembler.

// While registers move, SP points at the context: every other register is the program's.
#define SAVE \
	MOVQ AX, regs_AX(SP); MOVQ BX, regs_BX(SP); MOVQ CX, regs_CX(SP); MOVQ DX, regs_DX(SP); \
	MOVQ SI, regs_SI(SP); MOVQ DI, regs_DI(SP); MOVQ BP, regs_BP(SP); MOVQ R8, regs_R8(SP); \
	MOVQ R9, regs_R9(SP); MOVQ R10, regs_R10(SP); MOVQ R11, regs_R11(SP); MOVQ R12, regs_R12(SP); \
	MOVQ R13, regs_R13(SP); MOVQ R14, regs_R14(SP); MOVQ R15, regs_R15(SP)

// LOAD is the reverse of SAVE, for the context at AX. It does not load CX and R11.
#define LOAD \
	MOVQ regs_BX(AX), BX; MOVQ regs_DX(AX), DX; MOVQ regs_SI(AX), SI; MOVQ regs_DI(AX), DI; \
	MOVQ regs_BP(AX), BP; MOVQ regs_R8(AX), R8; MOVQ regs_R9(AX), R9; MOVQ regs_R10(AX), R10; \
	MOVQ regs_R12(AX), R12; MOVQ regs_R13(AX), R13; MOVQ regs_R14(AX), R14; MOVQ regs_R15(AX), R15; \
	MOVQ regs_AX(AX), AX

#define EACH_XMM(op) \
	op(X0, 0); op(X1, 1); op(X2, 2); op(X3, 3); op(X4, 4); op(X5, 5); op(X6, 6); op(X7, 7); \
	op(X8, 8); op(X9, 9); op(X10, 10); op(X11, 11); op(X12, 12); op(X13, 13); op(X14, 14); op(X15, 15)
#define XMM_SLOT(i, byte)	(context_FP+fpState_XMM+16*i+byte)(SP)
#define SAVE_XMM(x, i)	MOVUPS x, XMM_SLOT(i, 0)
#define LOAD_XMM(x, i)	MOVLPS XMM_SLOT(i, 0), x; MOVHPS XMM_SLOT(i, 8), x // QEMU loads two halves four times as fast as one whole
#define USER_MXCSR	(context_FP+fpState_MXCSR)(SP)

#define SYSRETQ		BYTE $0x48; BYTE $0x0f; BYTE $0x07
#define LSTAR		0xc0000082
#define KERNEL_GS_BASE	0xc0000102
#define TF_RF		0x10100 // flags that SYSRET cannot restore
#define MXCSR_FLAGS	0x3f    // what has happened, as opposed to the modes
#define IF		0x200
#define RING_BITS	3       // of a selector
#define DEBUG_TRAP	1
#define PAGE_FAULT	14

// QEMU is slow to jump from one page of code to the next, so each of these three is kept within one.
#define IN_ONE_PAGE	PCALIGN $1024

// enter runs ctx in ring 3, and returns through BACK_TO_GO.
TEXT ·enter(SB),NOSPLIT|NOFRAME,$0-8
	IN_ONE_PAGE
	MOVQ	·current(SB), BX
	MOVQ	ctx+0(FP), DI
	MOVQ	DI, perCPU_running(BX)
	LEAVE_GO
	CMPQ	·cpuCount(SB), $1
	JEQ	load
	ON_OWN_STACK(·releaseLockForRing3)
	MOVQ	perCPU_running(BX), DI
load:
	MOVQ	DI, SP
	MOVQ	context_FSBase(SP), AX
	WRFSBASEQ AX
	LDMXCSR	USER_MXCSR
	EACH_XMM(LOAD_XMM)
	MOVQ	SP, AX
	MOVQ	regs_CX(AX), CX
	MOVQ	regs_R11(AX), R11
	// SYSRET is faster than IRET, but takes the address from CX and the flags from R11. Check whether
	// that gives the right values.
	MOVQ	regs_IP(AX), SI
	XORQ	CX, SI
	MOVQ	regs_Flags(AX), DI
	XORQ	R11, DI
	ORQ	DI, SI
	MOVQ	R11, DI
	ANDQ	$TF_RF, DI
	ORQ	DI, SI
	JNE	slow
	MOVQ	regs_SP(AX), SP
	LOAD
	SYSRETQ
slow:
	LEAQ	STACK_TOP(BX), SP
	PUSHQ	$const_userSS
	PUSHQ	regs_SP(AX)
	PUSHQ	regs_Flags(AX)
	PUSHQ	$const_userCS
	PUSHQ	regs_IP(AX)
	LOAD
	IRETQ

// TO_CONTEXT saves a program's general registers. It leaves the context in SP, this CPU's perCPU in BX, and the old SP in SI.
// SWAPGS swaps the program's GS for one that points to the perCPU. Go does not use GS, so it is swapped back at once.
#define TO_CONTEXT \
	SWAPGS; \
	MOVQ	SP, perCPU_userSP(GS); \
	MOVQ	perCPU_running(GS), SP; \
	SAVE; \
	MOVQ	perCPU_self(GS), BX; \
	SWAPGS; \
	MOVQ	perCPU_userSP(BX), SI

// BACK_TO_GO finishes saving the context at SP, and returns from enter with the state that Go expects.
#define BACK_TO_GO \
	EACH_XMM(SAVE_XMM); \
	STMXCSR	USER_MXCSR; \
	MOVL	USER_MXCSR, AX; \
	ANDL	$~MXCSR_FLAGS, AX; \
	CMPL	AX, ·defaultMXCSR(SB); \
	JEQ	2(PC); \
	LDMXCSR	·defaultMXCSR(SB); \
	RDFSBASEQ AX; \
	MOVQ	AX, context_FSBase(SP); \
	CMPQ	·cpuCount(SB), $1; \
	JEQ	2(PC); \
	JMP	·awaitLock(SB); \
	RESUME_GO

// SYSCALL lands here on the caller's stack, with its address in CX, its flags
// in R11, and the interrupt, direction and trap flags clear.
TEXT syscallEntry<>(SB),NOSPLIT|NOFRAME,$0
	IN_ONE_PAGE
	TESTQ	CX, CX
	JMI	runtime // from the upper half: the kernel's own Go runtime
	TO_CONTEXT
	MOVQ	SI, regs_SP(SP)
	MOVQ	CX, regs_IP(SP)
	MOVQ	R11, regs_Flags(SP)
	MOVQ	$const_syscallVector, regs_Vector(SP)
	BACK_TO_GO
runtime:
	JMP	tidemark∕boot∕bare·SyscallEntry(SB)

// Every trap lands here on the trap stack, which holds:
#define TRAP_VECTOR	0
#define TRAP_CODE	8
#define TRAP_IP		16
#define TRAP_CS		24
#define TRAP_FLAGS	32
#define TRAP_SP		40
#define COPY(from, to)	MOVQ from(SI), AX; MOVQ AX, to(SP)

TEXT trapEntry<>(SB),NOSPLIT|NOFRAME,$0
	IN_ONE_PAGE
	TESTB	$RING_BITS, TRAP_CS(SP)
	JEQ	kernel
	CLD
	TO_CONTEXT
	MOVL	$const_kernelSS, AX // the trap has made SS null: see boot/bare/descriptors.go
	MOVW	AX, SS
	COPY(TRAP_VECTOR, regs_Vector)
	COPY(TRAP_CODE, regs_ErrorCode)
	COPY(TRAP_IP, regs_IP)
	COPY(TRAP_FLAGS, regs_Flags)
	COPY(TRAP_SP, regs_SP)
	CMPQ	TRAP_VECTOR(SI), $PAGE_FAULT
	JNE	saved
	MOVQ	CR2, AX // only after a page fault: otherwise it may be another program's
	MOVQ	AX, regs_FaultAddr(SP)
saved:
	BACK_TO_GO
kernel:
	// An interrupt has ended Halt, or a single step has followed a program into
	// SYSCALL. Go back with interrupts off. Anything else is for package bare.
	CMPQ	TRAP_VECTOR(SP), $const_firstInterrupt
	JGE	resume
	CMPQ	TRAP_VECTOR(SP), $DEBUG_TRAP
	JEQ	resume
	JMP	tidemark∕boot∕bare·TrapEntry(SB)
resume:
	ANDQ	$~IF, TRAP_FLAGS(SP)
	LEAQ	TRAP_IP(SP), SP
	IRETQ

// The CPU pushes an error code for some exceptions only: Intel SDM volume 3A, table 7-1.
#define STUB(vector, name) \
	DATA ·stubs+(8*vector)(SB)/8, $name<>(SB); \
	TEXT name<>(SB),NOSPLIT|NOFRAME,$0
#define WITH_CODE(vector, name)	STUB(vector, name); PUSHQ $vector; JMP trapEntry<>(SB)
#define NO_CODE(vector, name)	STUB(vector, name); PUSHQ $0; PUSHQ $vector; JMP trapEntry<>(SB)

NO_CODE(0, stub0)
NO_CODE(1, stub1)
NO_CODE(2, stub2)
NO_CODE(3, stub3)
NO_CODE(4, stub4)
NO_CODE(5, stub5)
NO_CODE(6, stub6)
NO_CODE(7, stub7)
WITH_CODE(8, stub8)
WITH_CODE(10, stub10)
WITH_CODE(11, stub11)
WITH_CODE(12, stub12)
WITH_CODE(13, stub13)
WITH_CODE(14, stub14)
NO_CODE(16, stub16)
WITH_CODE(17, stub17)
NO_CODE(18, stub18)
NO_CODE(19, stub19)
NO_CODE(32, stub32)
NO_CODE(48, stub48)
NO_CODE(49, stub49)
NO_CODE(64, stub64)
NO_CODE(79, stub79)
GLOBL	·stubs(SB), NOPTR, $640

#define WRITE_MSR_FROM_AX(msr)	MOVL $msr, CX; MOVQ AX, DX; SHRQ $32, DX; WRMSR

// install tells this CPU where SYSCALL jumps to, and which perCPU is its own.
TEXT ·install(SB),NOSPLIT,$0-8
	LEAQ	syscallEntry<>(SB), AX
	WRITE_MSR_FROM_AX(LSTAR)
	MOVQ	c+0(FP), AX
	MOVQ	AX, perCPU_self(AX)
	WRITE_MSR_FROM_AX(KERNEL_GS_BASE)
	RET
