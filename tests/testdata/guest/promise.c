/* Several processes reserve all that strict accounting allows, and then touch every page. Nothing may be killed. */
#include "../check.h"

enum { PROCESSES = 4 };

static volatile int *arrivals;

/* meet returns when the parent and every child have called it as often as this process has. */
static void meet(void) {
	static int meetings;
	__sync_fetch_and_add(arrivals, 1), meetings++;
	while (*arrivals < meetings * (PROCESSES + 1)) nap(1);
}

/* Each reservation is `chunk` bytes, `stride` from the last. */
static void reserve_and_touch(long chunk, long stride, int flags) {
	pid_t pids[PROCESSES];
	arrivals = (int *)map(P, RW, SHARED);
	for (int id = 0; id < PROCESSES; id++)
		pids[id] = SPAWN({
			char *base = (char *)(1L << 40);
			long n = 1, last = 0;
			CHECK(mmap(base, chunk, RW, flags | MAP_FIXED, -1, 0) == base);
			meet(); /* all have started */
			for (; mmap(base + n * stride, chunk, RW, flags | MAP_FIXED, -1, 0) != MAP_FAILED; n++) sched_yield();
			CHECK(errno == ENOMEM);
			while (moves(B + (last + 1) * P)) last++;
			meet(); /* all have reserved */
			for (int pass = 0; pass < 2; pass++)
				for (long i = 0; i <= n; i++)
					for (long at = 0; at < (i < n ? chunk : last * P); at += P) {
						long *word = (long *)((i < n ? base + i * stride : B) + at);
						CHECK(*word == (pass ? (long)word + id : 0));
						*word = (long)word + id;
					}
			meet(); /* all have touched, and the parent has looked */
		});
	meet(), meet();
	/* What is left is too little for a page and its tables, unless tables, which need RAM, ran out first. */
	CHECK(meminfo_kb("CommitLimit:") - meminfo_kb("Committed_AS:") < 16 || (stride > chunk && meminfo_kb("SwapTotal:") > 0));
	meet();
	for (int id = 0; id < PROCESSES; id++) CHECK(status_of(pids[id]) == 0);
	CHECK(figure("/proc/vmstat", "oom_kill ") == 0);
}

static void dense(void) { reserve_and_touch(64 * P, 64 * P, ANON); }
static void sparse(void) { reserve_and_touch(8 * P, 2 * MIB, ANON); }
static void very_sparse(void) { reserve_and_touch(P, 1L << 30, ANON); }
static void shared(void) { reserve_and_touch(64 * P, 64 * P, SHARED); }

int main(int argc, char **argv) {
	RUN(CASE(dense), CASE(sparse), CASE(very_sparse), CASE(shared));
}
