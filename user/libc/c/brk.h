/* The extra functions that brk.c provides. <unistd.h> declares brk() and sbrk() themselves.
 * The manual page is docs/brk.md. */
#ifndef TIDEMARK_BRK_H
#define TIDEMARK_BRK_H

#include <stdint.h>
#include <unistd.h>

/* glibc's headers declare that these functions throw no exception. In C++, our definitions must say the same. */
#if defined __cplusplus && defined __GLIBC__
#define BRK_NOTHROW __THROW
#else
#define BRK_NOTHROW
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Why the kernel refused to move the break. Each comment gives the meaning of `asked`, and then of `allowed`. */
enum brk_cause {
	BRK_GRANTED,        /* nothing has been refused yet */
	BRK_BELOW_START,    /* the requested address (from sbrk, it may be negative); the start of the heap */
	BRK_TOO_LARGE,      /* the requested heap size; the maximum heap size */
	BRK_DATA_LIMIT,     /* the size that counts towards RLIMIT_DATA; that limit */
	BRK_SPACE_LIMIT,    /* the size that counts towards RLIMIT_AS; that limit */
	BRK_IN_THE_WAY,     /* the requested address; the highest possible break below the next mapping */
	BRK_SWAP_HELD,      /* the bytes to commit; the bytes still available under the commit limit */
	BRK_SWAP_TOO_SMALL, /* as for BRK_SWAP_HELD, but the request would fail even with no other process */
	BRK_NOTHING_MAPPED, /* the requested address; the current break */
	BRK_REGION_LIMIT,   /* the number of regions needed; the number that the process has */
	BRK_UNKNOWN,        /* the requested address; the current break. Used on Linux, which gives no cause */
	BRK_LOCK_LIMIT,     /* the bytes that would be locked in RAM; the limit on locked memory */
};

struct brk_refusal {
	uint32_t cause; /* an enum brk_cause */
	uint32_t error; /* the errno; 0 if the dialect reports this refusal as success */
	uint64_t asked, allowed;
};

/* Returns this thread's most recent refusal. */
struct brk_refusal brk_last_refusal(void);

/* Returns a message that explains the most recent refusal, or the failure of brk_set_dialect if that came later.
 * The message is in a per-thread buffer, and is valid until the thread calls brk_why again. */
const char *brk_why(void);

/* Returns the name of the process's dialect: the system whose brk rules it follows. On Linux that is "linux". */
const char *brk_dialect(void);

/* Sets the dialect of this process. Its child processes inherit the dialect. Returns 0 on success. On failure, returns -1
 * and sets errno to EINVAL for an unknown name, or to ENOSYS for a dialect that needs Tidemark. */
int brk_set_dialect(const char *name);

/* System V's ulimit(). UL_GMEMLIM returns the highest break that the limits and
 * mappings allow. On Linux it is computed from RLIMIT_DATA alone. */
#define UL_GMEMLIM 3
long ulimit(int command, ...) BRK_NOTHROW;

#ifdef __cplusplus
}
#endif

#endif
