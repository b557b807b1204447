/* brk() and sbrk() for C programs. They wrap the brk system call, and give the same results as the Go shim in user/libc.
 *
 *	gcc -static prog.c user/libc/c/brk.c
 *
 * The same binary runs on Linux, where it behaves as glibc does. This file must also compile
 * as C++, so it uses the compiler's built-in atomics and thread-local storage. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "brk.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The prctl requests that only Tidemark has: see abi/brk.go. */
enum { PR_TIDEMARK = 0x54494445, ASK_WHY = 1, ASK_CEILING, ASK_SET_DIALECT, ASK_GET_DIALECT };

enum { PAGE = 4096 };

static const char *const dialects[] = {"native", "linux", "freebsd", "solaris", "hpux", "hpux500"};

/* Some versions of glibc call sbrk to get the memory for thread-local storage (TLS). errno and the stack
 * protector's canary are both in TLS, so a successful call must not touch either of them. */
#define BEFORE_TLS __attribute__((no_stack_protector))

/* known is the cached break, or 0 if nothing is cached. With glibc, known is an alias of glibc's own cached break. The two
 * must agree, because malloc in a dynamically linked program calls glibc's sbrk and not ours. */
#ifdef __GLIBC__
extern uintptr_t known __asm__("__curbrk");
#else
static uintptr_t known;
#endif

static char busy; /* a spin lock: it protects known, and lets only one thread at a time move the break */
static __thread struct brk_refusal refused;
static __thread const char *dialect_problem;

BEFORE_TLS static long raw(long number, long a, long b, long c) {
	long result;
	__asm__ volatile("syscall" : "=a"(result) : "a"(number), "D"(a), "S"(b), "d"(c) : "rcx", "r11", "memory");
	return result;
}

BEFORE_TLS static void lock(void) {
	while (__atomic_test_and_set(&busy, __ATOMIC_ACQUIRE)) raw(SYS_sched_yield, 0, 0, 0);
}

BEFORE_TLS static void unlock(void) { __atomic_clear(&busy, __ATOMIC_RELEASE); }

/* Another thread may have held the lock during fork. That thread does not exist in the child, so the child resets the lock. */
static void after_fork(void) {
	known = 0;
	unlock();
}

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, after_fork); }

#ifndef __GLIBC__
/* musl's malloc gets pages for its metadata directly from the brk system call, and caches the break separately, so it would
 * overwrite or truncate our heap. However, after brk has failed once, musl always uses mmap instead. So before main, we
 * block the heap's growth with a mapping, and allocate until musl must have needed another page of metadata. */
__attribute__((constructor(101))) static void make_malloc_use_mmap(void) {
	enum { ENOUGH = 8192 }; /* a page of metadata has about 100 records, each for at most 32 blocks */
	void *next_page = (void *)((raw(SYS_brk, 0, 0, 0) + PAGE - 1) & -PAGE);
	void *wall = mmap(next_page, PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
	void **chain = NULL;
	for (int i = 0; i < ENOUGH && known == 0; i++) { /* if malloc calls our sbrk, it is not musl's malloc, so stop */
		void **volatile block = (void **)malloc(sizeof chain);
		if (!block) break;
		*block = chain;
		chain = block;
	}
	while (chain) {
		void **rest = (void **)*chain;
		free(chain);
		chain = rest;
	}
	if (wall != MAP_FAILED) munmap(wall, PAGE);
	memset(&refused, 0, sizeof refused);
	errno = 0;
}
#endif

static int record(struct brk_refusal why) {
	refused = why;
	dialect_problem = NULL;
	if (why.error == 0) return 0;
	errno = (int)why.error;
	return -1;
}

/* ask_why asks the kernel why this thread's last brk system call, which requested addr, returned known. */
BEFORE_TLS static struct brk_refusal ask_why(uintptr_t addr) {
	struct brk_refusal why = {BRK_UNKNOWN, 0, addr, known};
	int on_linux = raw(SYS_prctl, PR_TIDEMARK, ASK_WHY, (long)&why) != 0;
	if (on_linux && known < addr) why.error = ENOMEM; /* this is how glibc detects a failure */
	return why;
}

/* move asks the kernel to move the break to addr, and caches the resulting break. The caller must hold the lock. */
BEFORE_TLS static int move(uintptr_t addr) {
	known = (uintptr_t)raw(SYS_brk, (long)addr, 0, 0);
	if (known == addr) return 0;

	/* The system call returns the resulting break, and never an error number. The break differs from addr, so either the
	 * kernel refused, or the process's dialect rounded addr. Ask the kernel which of the two happened. */
	struct brk_refusal why = ask_why(addr);
	return why.cause == BRK_GRANTED ? 0 : record(why);
}

/* below_zero fails an sbrk that would make the break negative. The kernel would read a negative addr as a huge address.
 * So below_zero requests address 0, which is always below the heap, to learn which errno the process's dialect gives for
 * an address that is too low. The caller must hold the lock. */
static int below_zero(uintptr_t addr) {
	known = (uintptr_t)raw(SYS_brk, 0, 0, 0);
	struct brk_refusal why = ask_why(0);
	why.asked = addr;
	if (why.error == 0) why.error = ENOMEM; /* the linux dialect reports success, but glibc's sbrk fails */
	return record(why);
}

BEFORE_TLS int brk(void *addr) BRK_NOTHROW {
	lock();
	int result = move((uintptr_t)addr);
	unlock();
	return result;
}

BEFORE_TLS void *sbrk(intptr_t increment) BRK_NOTHROW {
	lock();
	if (known == 0) known = (uintptr_t)raw(SYS_brk, 0, 0, 0);
	uintptr_t old = known;
	uintptr_t addr = old + (uintptr_t)increment; /* growth cannot overflow, because the break is far below 2^63 */
	int result = 0;
	if (increment < -(intptr_t)old)
		result = below_zero(addr);
	else if (increment != 0)
		result = move(addr);
	unlock();
	return result == 0 ? (void *)old : (void *)-1;
}

/* In a statically linked program, glibc's malloc calls __sbrk. Defining it here makes malloc use the same lock as the program. */
void *sbrk_for_malloc(intptr_t increment) __asm__("__sbrk");
BEFORE_TLS void *sbrk_for_malloc(intptr_t increment) { return sbrk(increment); }

struct brk_refusal brk_last_refusal(void) { return refused; }

#define SIZE "%" PRIu64
#define ADDR "0x%" PRIx64

static const char *format_for(uint32_t cause) {
	switch (cause) {
	case BRK_GRANTED: return "granted";
	case BRK_BELOW_START: return ADDR " is below the start of the heap, " ADDR;
	case BRK_TOO_LARGE: return "a heap of " SIZE " bytes is over the maximum heap size, " SIZE;
	case BRK_DATA_LIMIT: return SIZE " bytes of data is over the data limit, " SIZE;
	case BRK_SPACE_LIMIT: return SIZE " bytes of mappings is over the address-space limit, " SIZE;
	case BRK_IN_THE_WAY: return "a mapping is in the way of " ADDR ": the break can reach " ADDR;
	case BRK_SWAP_HELD: return "RAM and swap are held by others: " SIZE " bytes needed, " SIZE " left";
	case BRK_SWAP_TOO_SMALL: return "RAM and swap are too small: " SIZE " bytes needed, " SIZE " left";
	case BRK_NOTHING_MAPPED: return "nothing is mapped between " ADDR " and the break, " ADDR;
	case BRK_REGION_LIMIT: return "too many regions: " SIZE " needed, and the process can have only " SIZE;
	case BRK_LOCK_LIMIT: return SIZE " bytes of locked memory is over the locked-memory limit, " SIZE;
	default: return "the kernel refused " ADDR " and kept the break at " ADDR;
	}
}

const char *brk_why(void) {
	static __thread char text[128];
	if (dialect_problem) return dialect_problem;
	uint64_t asked = refused.asked;
	char *rest = text;
	if (refused.cause == BRK_BELOW_START && (int64_t)asked < 0) {
		*rest++ = '-';
		asked = -asked;
	}
	snprintf(rest, sizeof text - 1, format_for(refused.cause), asked, refused.allowed);
	return text;
}

const char *brk_dialect(void) {
	long index = raw(SYS_prctl, PR_TIDEMARK, ASK_GET_DIALECT, 0);
	return index < 0 ? "linux" : dialects[index];
}

static int fail_dialect(int error, const char *problem) {
	errno = error;
	dialect_problem = problem;
	return -1;
}

int brk_set_dialect(const char *name) {
	size_t i = 0, count = sizeof dialects / sizeof *dialects;
	while (i < count && strcmp(name, dialects[i]) != 0) i++;
	if (i == count) return fail_dialect(EINVAL, "unknown dialect: choose from native, linux, freebsd, solaris, hpux, hpux500");
	lock();
	known = 0; /* discard the cached break, because the new dialect may round it */
	long result = raw(SYS_prctl, PR_TIDEMARK, ASK_SET_DIALECT, (long)name);
	unlock();
	return result == 0 || strcmp(name, "linux") == 0 ? 0 : fail_dialect(ENOSYS, "that dialect needs Tidemark");
}

static long max_break_on_linux(void) {
	const long user_top = (1L << 47) - PAGE;
	struct rlimit limit;
	char status[4096] = "";
	int fd = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
	const char *data = read(fd, status, sizeof status - 1) > 0 ? strstr(status, "VmData:") : NULL;
	close(fd);
	if (!data || getrlimit(RLIMIT_DATA, &limit) != 0 || limit.rlim_cur > (rlim_t)user_top) return user_top;
	long room = (long)limit.rlim_cur - atol(data + strlen("VmData:")) * 1024;
	return ((raw(SYS_brk, 0, 0, 0) + PAGE - 1) & -PAGE) + (room > 0 ? room & -PAGE : 0);
}

/* The C library's ulimit lacks command 3 (UL_GMEMLIM). This function replaces it, so it must implement the other commands too. */
long ulimit(int command, ...) BRK_NOTHROW {
	enum { GET_FILE_SIZE = 1, SET_FILE_SIZE = 2, GET_OPEN_MAX = 4, BLOCK = 512 };
	struct rlimit limit;
	va_list args;
	long n;
	switch (command) {
	case GET_FILE_SIZE:
		if (getrlimit(RLIMIT_FSIZE, &limit) != 0) return -1;
		return limit.rlim_cur == RLIM_INFINITY ? LONG_MAX : (long)(limit.rlim_cur / BLOCK);
	case SET_FILE_SIZE:
		va_start(args, command);
		n = va_arg(args, long);
		va_end(args);
		limit.rlim_cur = limit.rlim_max = (rlim_t)n > RLIM_INFINITY / BLOCK ? RLIM_INFINITY : (rlim_t)n * BLOCK;
		return setrlimit(RLIMIT_FSIZE, &limit) == 0 ? n : -1;
	case UL_GMEMLIM:
		n = raw(SYS_prctl, PR_TIDEMARK, ASK_CEILING, 0);
		return n >= 0 ? n : max_break_on_linux();
	case GET_OPEN_MAX:
		return sysconf(_SC_OPEN_MAX);
	}
	errno = EINVAL;
	return -1;
}
