//go:build tidemark

#include "go_asm.h"
#include "textflag.h"

// Control registers and MSRs: Intel SDM volume 3A, section 2.5, and volume 4.
#define CR0_BITS	0x80050033 // paging, alignment checks, write protection, x87, protected mode
#define CR4_BITS	0x310620   // SMAP, SMEP, FSGSBASE, SSE exceptions, FXSAVE, PAE
#define EFER		0xc0000080
#define EFER_BITS	0x901      // no-execute, long mode, SYSCALL
#define STAR		0xc0000081
#define LSTAR		0xc0000082
#define FMASK		0xc0000084
#define FMASK_BITS	0x47700    // SYSCALL clears AC, NT, IOPL, DF, IF and TF

#define MSR(n, v) MOVL $n, CX; MOVQ v, AX; MOVQ AX, DX; SHRQ $32, DX; WRMSR

#define SAVE(r) \
	MOVQ AX, regs_ax(r); MOVQ BX, regs_bx(r); MOVQ CX, regs_cx(r); MOVQ DX, regs_dx(r); \
	MOVQ SI, regs_si(r); MOVQ DI, regs_di(r); MOVQ BP, regs_bp(r); MOVQ R8, regs_r8(r); \
	MOVQ R9, regs_r9(r); MOVQ R10, regs_r10(r); MOVQ R11, regs_r11(r); MOVQ R12, regs_r12(r); \
	MOVQ R13, regs_r13(r); MOVQ R14, regs_r14(r); MOVQ R15, regs_r15(r)
#define LOAD(r) \
	MOVQ regs_ax(r), AX; MOVQ regs_bx(r), BX; MOVQ regs_cx(r), CX; MOVQ regs_dx(r), DX; \
	MOVQ regs_si(r), SI; MOVQ regs_di(r), DI; MOVQ regs_bp(r), BP; MOVQ regs_r8(r), R8; \
	MOVQ regs_r9(r), R9; MOVQ regs_r10(r), R10; MOVQ regs_r11(r), R11; MOVQ regs_r12(r), R12; \
	MOVQ regs_r13(r), R13; MOVQ regs_r14(r), R14; MOVQ regs_r15(r), R15

// The boot loader jumps here in 32-bit mode, with paging off and its
// information at BX. Up to RETFL, use only encodings common to both modes.
TEXT ·start(SB),NOSPLIT|NOFRAME,$0
	MOVL	$const_firstStack, SP
	MOVL	$CR4_BITS, AX
	MOVQ	AX, CR4
	MOVL	$const_kernelRoot, AX
	MOVQ	AX, CR3
	MOVL	$EFER, CX
	RDMSR
	ORL	$EFER_BITS, AX
	WRMSR
	MOVL	$CR0_BITS, AX
	MOVQ	AX, CR0
	MOVL	$const_firstGDT, AX
	LGDT	(AX)
	PUSHQ	$const_kernelCS
	BYTE $0xe8; LONG $2 // call the RETFL, which pushes the address of the next line
	BYTE $0xeb; BYTE $1 // 64-bit mode begins here: jump over the RETFL
	RETFL
	LEAQ	·high(SB), AX
	ORQ	$const_kernelBase, AX
	JMP	AX

// high runs in the higher half, and starts Go.
TEXT ·high(SB),NOSPLIT|NOFRAME,$0
	MSR(STAR, $const_starValue)
	MSR(LSTAR, $·SyscallEntry(SB))
	MSR(FMASK, $FMASK_BITS)
	MOVQ	·laterEntry(SB), AX
	TESTQ	AX, AX
	JEQ	first
	JMP	AX // this is not the first CPU: see trampoline.go
first:
	MOVL	BX, ·infoAddr(SB)
	LEAQ	·bootStack+0xff00(SB), SP
	LEAQ	·bootStack+8(SB), AX // a call into Go reads the word below FS
	WRFSBASEQ AX
	CALL	·early(SB)
	JMP	_rt0_amd64_linux(SB)

// The runtime made a system call. It may resume as a different thread.
TEXT ·SyscallEntry(SB),NOSPLIT|NOFRAME,$0
	MOVQ	SP, R11
	MOVQ	·current(SB), SP
	SAVE(SP)
	MOVQ	R11, regs_sp(SP)
	LEAQ	·callStack+0xf00(SB), SP
	CALL	·serve(SB)
	MOVQ	·current(SB), SP
	MOVQ	regs_fs(SP), AX
	WRFSBASEQ AX
	LOAD(SP)
	MOVQ	regs_sp(SP), SP
	JMP	CX

TEXT ·pageFaultEntry(SB),NOSPLIT|NOFRAME,$0
	PUSHQ	$const_pageFault
	JMP	·TrapEntry(SB)

// The kernel trapped, and a trapFrame is on the trap stack.
TEXT ·TrapEntry(SB),NOSPLIT|NOFRAME,$0
	MOVQ	SP, ·frameAddr(SB)
	LEAQ	·trapped(SB), SP
	SAVE(SP)
	MOVQ	·frameAddr(SB), AX
	LEAQ	-520(AX), SP // 16-byte aligned, as FXSAVE needs
	FXSAVE64 (SP)
	MOVQ	CR2, AX
	MOVQ	AX, ·faultAddr(SB)
	LEAQ	crash<>(SB), AX
	MOVQ	AX, ·crashAddr(SB)
	CLD
	CALL	·trap(SB)
	FXRSTOR64 (SP)
	LEAQ	·trapped(SB), SP
	LOAD(SP)
	MOVQ	·frameAddr(SB), SP
	LEAQ	trapFrame_ip(SP), SP
	IRETQ

TEXT crash<>(SB),NOSPLIT|NOFRAME,$0
	JMP	·crash(SB)

TEXT ·pageFaultAddr(SB),NOSPLIT,$0-8
	LEAQ	·pageFaultEntry(SB), AX
	MOVQ	AX, ret+0(FP)
	RET

TEXT ·startAddr(SB),NOSPLIT,$0-8
	LEAQ	·start(SB), AX
	MOVQ	AX, ret+0(FP)
	RET

TEXT ·loadDescriptors(SB),NOSPLIT,$0-18
	MOVQ	gdt+0(FP), AX
	LGDT	(AX)
	MOVQ	idt+8(FP), AX
	LIDT	(AX)
	MOVW	tss+16(FP), AX
	LTR	AX
	MOVL	$const_kernelSS, AX
	MOVW	AX, SS
	XORL	AX, AX
	MOVW	AX, DS
	MOVW	AX, ES
	RET

TEXT ·Invalidate(SB),NOSPLIT,$0-8
	MOVQ	addr+0(FP), AX
	INVLPG	(AX)
	RET

TEXT ·outb(SB),NOSPLIT,$0-3
	MOVW	port+0(FP), DX
	MOVB	v+2(FP), AX
	OUTB
	RET

TEXT ·rdtsc(SB),NOSPLIT,$0-8
	RDTSC
	SHLQ	$32, DX
	ORQ	DX, AX
	MOVQ	AX, ret+0(FP)
	RET
