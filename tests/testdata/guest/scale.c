/* scale heap|regions|processes|reservation|release N prints the best time, in seconds, and the KiB of memory for N of them. */
#include "../check.h"

static long used_kb(void) { return meminfo_kb("MemTotal:") - meminfo_kb("MemFree:"); }

static void build(const char *what, long n) {
	if (!strcmp(what, "heap"))
		for (long i = 0; i < n; i++) CHECK(moves(B + (i + 1) * P) && (poke(B + i * P, 1), 1));
	if (!strcmp(what, "regions"))
		for (long i = 0; i < n; i++) poke(map(P, i % 2 ? RW : RW | PROT_EXEC, ANON), 1);
	if (!strcmp(what, "processes")) {
		volatile long *started = (long *)map(P, RW, SHARED);
		for (long i = 0; i < n; i++) CHECK(SPAWN(__sync_fetch_and_add(started, 1); pause()) > 0);
		while (*started < n) sched_yield();
	}
	if (!strcmp(what, "reservation"))
		for (int i = 0; i < 1000; i++) map(n * MIB, RW, ANON);
	if (!strcmp(what, "release"))
		for (int i = 0; i < 1000; i++) CHECK(moves(B) && moves(B + n * MIB));
}

int main(int argc, char **argv) {
	CHECK(argc == 3);
	double *best = (double *)map(P, RW, SHARED);
	B = (char *)(((uintptr_t)sbrk(0) + P - 1) & -P), best[0] = 1e9;
	for (int round = 0; round < 7; round++)
		CHECK(STATUS({
			setpgid(0, 0);
			double before = used_kb(), start = now();
			build(argv[1], atol(argv[2]));
			double took = now() - start;
			best[1] = used_kb() - before, start = now();
			signal(SIGTERM, SIG_IGN), kill(0, SIGTERM);
			while (wait(0) > 0) {}
			if ((took += now() - start) < best[0]) best[0] = took;
		}) == 0);
	printf("%f %.0f\n", best[0], best[1]);
	return 0;
}
