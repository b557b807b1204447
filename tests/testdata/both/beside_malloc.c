/* Takes memory from malloc and from the shim's sbrk in turns, and checks that neither harms the other. It is C and C++. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../../../user/libc/c/brk.h"

#ifdef __GLIBC__
#include <ulimit.h> /* its declaration must agree with the shim's */
#endif

/* Enough for musl to need many new pages of records, and glibc to move the break many times. */
enum { TURNS = 6000, FROM_MALLOC = 1000, FROM_SBRK = 200 };

static char *theirs[TURNS], *ours[TURNS];

static void check(int ok, const char *what) {
	if (ok) return;
	printf("wrong: %s\n", what);
	exit(1);
}

static int holds(const char *block, size_t size, int mark) {
	for (size_t i = 0; i < size; i++)
		if (block[i] != (char)mark) return 0;
	return 1;
}

int main(void) {
	check(brk_last_refusal().cause == BRK_GRANTED, "a refusal before main");
	for (int i = 0; i < TURNS; i++) {
		theirs[i] = (char *)malloc(FROM_MALLOC);
		ours[i] = (char *)sbrk(FROM_SBRK);
		check(theirs[i] != NULL && ours[i] != (char *)-1, "no memory");
		check(sbrk(0) == (void *)syscall(SYS_brk, 0), "the shim's view of the break");
		memset(theirs[i], i, FROM_MALLOC);
		memset(ours[i], ~i, FROM_SBRK);
	}
	for (int i = 0; i < TURNS; i++) {
		check(holds(theirs[i], FROM_MALLOC, i), "a block from malloc");
		free(theirs[i]);
	}
	for (int i = 0; i < TURNS; i++) check(holds(ours[i], FROM_SBRK, ~i), "a block from sbrk");
	check(sbrk(INTPTR_MIN) == (void *)-1 && brk_last_refusal().error == (uint32_t)errno, "sbrk to below zero");
	puts("ok");
	return 0;
}
