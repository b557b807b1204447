/* Uses every name in brk.h, and the system calls beneath them, and prints "ok".
 * With an argument it makes a bad access instead. */
#define _GNU_SOURCE
#include <errno.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "brk.h"

#ifndef TIDEMARK_BRK_H
#error "brk.h has lost its guard"
#endif

#define SAME(a, b) _Static_assert((a) == (b), #a)
#define HAS_TYPE(value, type) _Static_assert(_Generic((value), type: 1, default: 0), #value)

SAME(BRK_GRANTED, 0);
SAME(BRK_BELOW_START, 1);
SAME(BRK_TOO_LARGE, 2);
SAME(BRK_DATA_LIMIT, 3);
SAME(BRK_SPACE_LIMIT, 4);
SAME(BRK_IN_THE_WAY, 5);
SAME(BRK_SWAP_HELD, 6);
SAME(BRK_SWAP_TOO_SMALL, 7);
SAME(BRK_NOTHING_MAPPED, 8);
SAME(BRK_REGION_LIMIT, 9);
SAME(BRK_UNKNOWN, 10);
SAME(UL_GMEMLIM, 3);

HAS_TYPE(brk_last_refusal().cause, uint32_t);
HAS_TYPE(brk_last_refusal().error, uint32_t);
HAS_TYPE(brk_last_refusal().asked, uint64_t);
HAS_TYPE(brk_last_refusal().allowed, uint64_t);
HAS_TYPE(&brk_last_refusal, struct brk_refusal (*)(void));
HAS_TYPE(&brk_why, const char *(*)(void));
HAS_TYPE(&brk_dialect, const char *(*)(void));
HAS_TYPE(&brk_set_dialect, int (*)(const char *));
HAS_TYPE(&ulimit, long (*)(int, ...));

#define CHECK(ok) check(ok, __LINE__, #ok)

static void check(int ok, int line, const char *text) {
	if (ok) return;
	fprintf(stderr, "shim.c:%d: failed: %s\n", line, text);
	exit(1);
}

static void limit_data(rlim_t soft) {
	struct rlimit limit = {soft, RLIM_INFINITY};
	CHECK(setrlimit(RLIMIT_DATA, &limit) == 0);
}

static int refused(enum brk_cause cause, int error) {
	int reported = errno;
	struct brk_refusal why = brk_last_refusal();
	return reported == error && why.cause == cause && why.error == (uint32_t)error && strlen(brk_why()) > 0;
}

static void through_the_shim(void) {
	CHECK(brk_last_refusal().cause == BRK_GRANTED);
	char *old = sbrk(8192);
	CHECK(old != (void *)-1 && sbrk(0) == old + 8192);
	memset(old, 1, 8192);
	CHECK(brk(old) == 0 && sbrk(0) == old);

	CHECK(brk((void *)4096) == -1 && refused(BRK_BELOW_START, EINVAL));
	CHECK(brk_last_refusal().asked == 4096);
	char *start = (char *)brk_last_refusal().allowed;

	limit_data(1 << 20);
	CHECK((char *)ulimit(UL_GMEMLIM) == start + (1 << 20));
	CHECK(sbrk(2 << 20) == (void *)-1 && refused(BRK_DATA_LIMIT, ENOMEM));
	limit_data(RLIM_INFINITY);
	CHECK(sbrk(100L << 30) == (void *)-1 && refused(BRK_SWAP_TOO_SMALL, EAGAIN));

	CHECK(strcmp(brk_dialect(), "native") == 0);
	CHECK(brk_set_dialect("vms") == -1 && errno == EINVAL);
	CHECK(brk_set_dialect("hpux") == 0 && strcmp(brk_dialect(), "hpux") == 0);
	CHECK(brk_set_dialect("native") == 0);
}

/* A binary that was linked with the first release's shim has these numbers and this layout built in. */
static void as_an_old_binary(void) {
	enum { TIDEMARK = 0x54494445, WHY = 1, CEILING, SET_DIALECT, GET_DIALECT };
	static const char *const dialects[] = {"native", "linux", "freebsd", "solaris", "hpux", "hpux500"};
	struct {
		uint32_t cause, error;
		uint64_t asked, allowed;
		uint64_t beyond; /* which the kernel must leave alone */
	} why = {.beyond = 42};

	long now = syscall(SYS_brk, 0L);
	CHECK(syscall(SYS_brk, 4096L) == now);
	CHECK(syscall(SYS_prctl, (long)TIDEMARK, (long)WHY, &why) == 0);
	CHECK(why.cause == 1 && why.error == EINVAL && why.asked == 4096 && why.beyond == 42);

	limit_data(1 << 20);
	CHECK(syscall(SYS_prctl, (long)TIDEMARK, (long)CEILING, 0L) == (long)why.allowed + (1 << 20));
	limit_data(RLIM_INFINITY);

	for (long i = 5; i >= 0; i--) {
		CHECK(syscall(SYS_prctl, (long)TIDEMARK, (long)SET_DIALECT, dialects[i]) == 0);
		CHECK(syscall(SYS_prctl, (long)TIDEMARK, (long)GET_DIALECT, 0L) == i);
	}
}

int main(int argc, char **argv) {
	(void)argv;
	if (argc > 1) return *((volatile char *)sbrk(0) + (1 << 20));
	through_the_shim();
	as_an_old_binary();
	puts("ok");
	return 0;
}
