/* What brk.c offers beyond brk() and sbrk(), which <unistd.h> declares.
 * docs/brk.md is the manual page. */
#ifndef TIDEMARK_BRK_H
#define TIDEMARK_BRK_H

#include <stdint.h>

/* In C++ a definition must agree with glibc's headers that it throws nothing. */
#if defined __cplusplus && defined __GLIBC__
#define BRK_NOTHROW __THROW
#else
#define BRK_NOTHROW
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Why the break did not move, with what `asked` and `allowed` measure. */
enum brk_cause {
	BRK_GRANTED,        /* nothing has been refused yet */
	BRK_BELOW_START,    /* the address, which from sbrk may be negative; the first break */
	BRK_TOO_LARGE,      /* the heap's size; the largest */
	BRK_DATA_LIMIT,     /* the size that counts; RLIMIT_DATA */
	BRK_SPACE_LIMIT,    /* the size that counts; RLIMIT_AS */
	BRK_IN_THE_WAY,     /* the address; the highest break below the mapping */
	BRK_SWAP_HELD,      /* bytes to reserve; bytes that others have left */
	BRK_SWAP_TOO_SMALL, /* the same, but it would not fit even alone */
	BRK_NOTHING_MAPPED, /* the address; the break */
	BRK_REGION_LIMIT,   /* regions needed; regions held */
	BRK_UNKNOWN,        /* the address; the break. Linux gives no reason */
	BRK_LOCK_LIMIT,     /* bytes that would be locked; the most that may be */
};

struct brk_refusal {
	uint32_t cause; /* an enum brk_cause */
	uint32_t error; /* the errno; 0 if the dialect reports this refusal as success */
	uint64_t asked, allowed;
};

/* This thread's latest refusal. */
struct brk_refusal brk_last_refusal(void);

/* The latest refusal in words or, after brk_set_dialect fails, the reason for
 * that. The text is the thread's own, and is good until its next call. */
const char *brk_why(void);

/* The name of the process's dialect. On Linux that is "linux". */
const char *brk_dialect(void);

/* Chooses the dialect of this process and of those that it starts. Returns 0, or
 * -1 with errno EINVAL for an unknown name or ENOSYS for one that needs Tidemark. */
int brk_set_dialect(const char *name);

/* System V's ulimit(). UL_GMEMLIM returns the highest break that the limits and
 * mappings allow. On Linux it is worked out from RLIMIT_DATA alone. */
#define UL_GMEMLIM 3
long ulimit(int command, ...) BRK_NOTHROW;

#ifdef __cplusplus
}
#endif

#endif
