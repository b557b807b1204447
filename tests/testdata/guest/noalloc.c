/* The common calls, page faults, swapping and switching must leave the kernel's Go heap alone. */
#include "../check.h"

static int to[2], from[2];

static void nothing(int sig) { (void)sig; }

static long allocations_in(int rounds) {
	long before = figure("/proc/tidemark", "Allocations:");
	for (int i = 0; i < rounds; i++) {
		char *p = map(2 * P, RW, ANON);
		CHECK(moves(B + P) && getppid() && now() > 0);
		poke(B, 1), poke(p, 1);
		CHECK(madvise(p, P, PAGEOUT) == 0 && mprotect(p, P, PROT_READ) == 0 && write(to[1], p, 1) == 1 && read(from[0], B, 1) == 1);
		CHECK(munmap(p, 2 * P) == 0 && moves(B) && raise(SIGUSR1) == 0);
		CHECK(access("/bin/box", X_OK) == 0 && stat("/tmp", &(struct stat){0}) == 0);
		FAILS(read(99, B, 1), EBADF);
	}
	return figure("/proc/tidemark", "Allocations:") - before;
}

int main(void) {
	B = (char *)(((uintptr_t)sbrk(0) + P - 1) & -P);
	CHECK(pipe(to) == 0 && pipe(from) == 0 && signal(SIGUSR1, nothing) != SIG_ERR);
	SPAWN(for (char c; read(to[0], &c, 1) == 1 && write(from[1], &c, 1) == 1;) {});
	allocations_in(10);
	long reading = allocations_in(0), more = allocations_in(2000) - reading;
	printf("%ld allocations in 2000 rounds\n", more);
	return more > 20; /* reading the figure allocates, and not always alike */
}
