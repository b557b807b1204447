//go:build tidemark

#include "go_asm.h"
#include "textflag.h"

// These run in ring 3, at an address that nobody knows yet, and are called as C functions are:
// with arguments in DI and SI, and the result in AX. They may change only AX, CX, DX and R8 to R11.

#define SYS_CLOCK_GETTIME	228

// Sets of clocks, with a bit for each number.
#define SINCE_1970	0x21 // CLOCK_REALTIME, and its COARSE twin
#define SINCE_BOOT	0xd2 // CLOCK_MONOTONIC, its RAW and COARSE twins, and CLOCK_BOOTTIME
#define LAST_CLOCK	7

#define CLOCK(field)	(const_clockOffset+field)(R8)

// NOW is Clock.At, into AX. It leaves the page's address in R8, which it finds from that of self, the function that it is in.
#define NOW(self) \
	LEAQ	self(SB), R8; \
	ANDQ	$-const_pageSize, R8; \
	RDTSC; \
	SHLQ	$32, DX; \
	ORQ	DX, AX; \
	SUBQ	CLOCK(Clock_start), AX; \
	MULQ	CLOCK(Clock_scale); \
	SHRQ	$const_scaleBits, DX, AX

// DIVIDE leaves the quotient in AX, and the remainder in DX.
#define DIVIDE(by)	XORL DX, DX; MOVQ $by, CX; DIVQ CX

// int clock_gettime(clockid_t clock, struct timespec *out)
TEXT clockGettime<>(SB),NOSPLIT|NOFRAME,$0
	CMPL	DI, $LAST_CLOCK
	JHI	ask
	MOVL	$(SINCE_1970|SINCE_BOOT), AX
	BTL	DI, AX
	JCC	ask
	NOW(clockGettime<>)
	MOVL	$SINCE_1970, CX
	BTL	DI, CX
	JCC	store
	ADDQ	CLOCK(Clock_Booted), AX
store:
	DIVIDE(1000000000)
	MOVQ	AX, 0(SI)
	MOVQ	DX, 8(SI)
	XORL	AX, AX
	RET
ask: // only the kernel knows CPU time
	MOVL	$SYS_CLOCK_GETTIME, AX
	SYSCALL
	RET

// int gettimeofday(struct timeval *out, struct timezone *zone), either of which may be NULL
TEXT gettimeofday<>(SB),NOSPLIT|NOFRAME,$0
	TESTQ	DI, DI
	JEQ	zone
	NOW(gettimeofday<>)
	ADDQ	CLOCK(Clock_Booted), AX
	DIVIDE(1000)
	DIVIDE(1000000)
	MOVQ	AX, 0(DI)
	MOVQ	DX, 8(DI)
zone:
	XORL	AX, AX
	TESTQ	SI, SI
	JEQ	done
	MOVQ	AX, (SI) // UTC
done:
	RET

// time_t time(time_t *out), which may be NULL
TEXT time<>(SB),NOSPLIT|NOFRAME,$0
	NOW(time<>)
	ADDQ	CLOCK(Clock_Booted), AX
	DIVIDE(1000000000)
	TESTQ	DI, DI
	JEQ	done
	MOVQ	AX, (DI)
done:
	RET

DATA	·entries+0(SB)/8, $clockGettime<>(SB)
DATA	·entries+8(SB)/8, $gettimeofday<>(SB)
DATA	·entries+16(SB)/8, $time<>(SB)
GLOBL	·entries(SB), NOPTR, $24
