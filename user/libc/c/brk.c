/* brk() and sbrk() over the raw system call, with the same answers as the Go shim.
 *
 *	gcc -static prog.c user/libc/c/brk.c
 *
 * The same binary runs on Linux, where it gives glibc's answers. */
#define _GNU_SOURCE
#include "brk.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Tidemark's own requests: see abi/brk.go. */
enum { PR_TIDEMARK = 0x54494445, ASK_WHY = 1, ASK_CEILING, ASK_SET_DIALECT, ASK_GET_DIALECT };

static const char *const dialects[] = {"native", "linux", "freebsd", "solaris", "hpux", "hpux500"};

/* Some versions of glibc call sbrk to get the memory for thread-local storage.
 * So the path to a success may touch neither errno nor the stack protector's canary. */
#define BEFORE_TLS __attribute__((no_stack_protector))

static atomic_flag busy = ATOMIC_FLAG_INIT; /* guards known, and so the break itself */
static uintptr_t known;                     /* the break, or 0 until we have asked */
static _Thread_local struct brk_refusal refused;
static _Thread_local const char *dialect_problem;

BEFORE_TLS static long raw(long number, long a, long b, long c) {
	long result;
	__asm__ volatile("syscall" : "=a"(result) : "a"(number), "D"(a), "S"(b), "d"(c) : "rcx", "r11", "memory");
	return result;
}

BEFORE_TLS static void lock(void) {
	while (atomic_flag_test_and_set_explicit(&busy, memory_order_acquire)) raw(SYS_sched_yield, 0, 0, 0);
}

BEFORE_TLS static void unlock(void) { atomic_flag_clear_explicit(&busy, memory_order_release); }

/* A thread that held the lock at a fork does not exist in the child. */
static void after_fork(void) {
	known = 0;
	unlock();
}

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, after_fork); }

static int record(struct brk_refusal why) {
	refused = why;
	dialect_problem = NULL;
	if (why.error == 0) return 0;
	errno = (int)why.error;
	return -1;
}

/* move asks the kernel for a break at addr. The caller holds the lock. */
BEFORE_TLS static int move(uintptr_t addr) {
	known = (uintptr_t)raw(SYS_brk, (long)addr, 0, 0);
	if (known == addr) return 0;

	/* The call returns only the break, so a different answer is a refusal, or else a dialect's rounding. */
	struct brk_refusal why;
	if (raw(SYS_prctl, PR_TIDEMARK, ASK_WHY, (long)&why) != 0)
		why = (struct brk_refusal){BRK_UNKNOWN, known < addr ? ENOMEM : 0, addr, known}; /* glibc's test */
	return why.cause == BRK_GRANTED ? 0 : record(why);
}

BEFORE_TLS int brk(void *addr) {
	lock();
	int result = move((uintptr_t)addr);
	unlock();
	return result;
}

BEFORE_TLS void *sbrk(intptr_t increment) {
	lock();
	if (known == 0) known = (uintptr_t)raw(SYS_brk, 0, 0, 0);
	uintptr_t old = known, addr = old + (uintptr_t)increment;
	int result = 0;
	if ((addr < old) != (increment < 0))
		result = record((struct brk_refusal){BRK_TOO_LARGE, ENOMEM, addr, 1UL << 40});
	else if (increment != 0)
		result = move(addr);
	unlock();
	return result == 0 ? (void *)old : (void *)-1;
}

/* glibc's malloc calls sbrk by this name. Taking it over gives us both one lock and one view of the break. */
BEFORE_TLS void *__sbrk(intptr_t increment) { return sbrk(increment); }

struct brk_refusal brk_last_refusal(void) { return refused; }

const char *brk_why(void) {
#define SIZE "%" PRIu64
#define ADDR "0x%" PRIx64
	static const char *const formats[] = {
		[BRK_GRANTED] = "granted",
		[BRK_BELOW_START] = ADDR " is below the start of the heap, " ADDR,
		[BRK_TOO_LARGE] = "a heap of " SIZE " bytes is over the largest size, " SIZE,
		[BRK_DATA_LIMIT] = SIZE " bytes of data is over the data limit, " SIZE,
		[BRK_SPACE_LIMIT] = SIZE " bytes of mappings is over the address-space limit, " SIZE,
		[BRK_IN_THE_WAY] = "a mapping is in the way of " ADDR ": the break can reach " ADDR,
		[BRK_SWAP_HELD] = "RAM and swap are held by others: " SIZE " bytes needed, " SIZE " left",
		[BRK_SWAP_TOO_SMALL] = "RAM and swap are too small: " SIZE " bytes needed, " SIZE " left",
		[BRK_NOTHING_MAPPED] = "nothing is mapped between " ADDR " and the break, " ADDR,
		[BRK_REGION_LIMIT] = "no room for region number " SIZE ": the process may have " SIZE,
		[BRK_UNKNOWN] = "the kernel refused " ADDR " and kept the break at " ADDR,
		[BRK_LOCK_LIMIT] = SIZE " bytes would be locked in RAM, and " SIZE " may be",
	};
	static _Thread_local char text[128];
	if (dialect_problem) return dialect_problem;
	uint32_t cause = refused.cause < sizeof formats / sizeof *formats ? refused.cause : (uint32_t)BRK_UNKNOWN;
	snprintf(text, sizeof text, formats[cause], refused.asked, refused.allowed);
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
	known = 0; /* the dialect may round it */
	long result = raw(SYS_prctl, PR_TIDEMARK, ASK_SET_DIALECT, (long)name);
	unlock();
	return result == 0 || strcmp(name, "linux") == 0 ? 0 : fail_dialect(ENOSYS, "that dialect needs Tidemark");
}

static long max_break_on_linux(void) {
	const long page = 4096, user_top = (1L << 47) - page;
	struct rlimit limit;
	char status[4096] = "";
	int fd = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
	const char *data = read(fd, status, sizeof status - 1) > 0 ? strstr(status, "VmData:") : NULL;
	close(fd);
	if (!data || getrlimit(RLIMIT_DATA, &limit) != 0 || limit.rlim_cur > (rlim_t)user_top) return user_top;
	long room = (long)limit.rlim_cur - atol(data + strlen("VmData:")) * 1024;
	return ((raw(SYS_brk, 0, 0, 0) + page - 1) & -page) + (room > 0 ? room & -page : 0);
}

/* This replaces the C library's ulimit, which lacks command 3, so it serves the others too. */
long ulimit(int command, ...) {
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
