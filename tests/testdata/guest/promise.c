/* Several processes reserve all that strict accounting allows, and then touch every page. Nothing may be killed. */
#include "../check.h"

enum { PROCESSES = 4 };

/* Each reservation is `chunk` bytes, `stride` from the last. */
static void reserve_and_touch(long chunk, long stride, int flags) {
	volatile int *stage = (int *)map(P, RW, SHARED);
	pid_t pids[PROCESSES];
	for (int id = 0; id < PROCESSES; id++)
		pids[id] = SPAWN({
			char *base = (char *)(1L << 40);
			long n = 0, last = 0;
			while (*stage == 0) nap(1);
			for (; mmap(base + n * stride, chunk, RW, flags | MAP_FIXED, -1, 0) != MAP_FAILED; n++) sched_yield();
			CHECK(errno == ENOMEM && n > 0);
			while (moves(B + (last + 1) * P)) last++;
			__sync_fetch_and_add(stage, 1);
			while (*stage <= PROCESSES + 1) nap(1); /* until the parent has looked */
			for (int pass = 0; pass < 2; pass++)
				for (long i = 0; i <= n; i++)
					for (long at = 0; at < (i < n ? chunk : last * P); at += P) {
						long *word = (long *)((i < n ? base + i * stride : B) + at);
						CHECK(*word == (pass ? (long)word + id : 0));
						*word = (long)word + id;
					}
			__sync_fetch_and_add(stage, 1);
			while (*stage <= 2 * PROCESSES + 1) nap(1);
		});
	for (*stage = 1; *stage <= PROCESSES;) nap(1);
	/* What is left is too little for a page and its tables, unless tables, which need RAM, ran out first. */
	CHECK(meminfo_kb("CommitLimit:") - meminfo_kb("Committed_AS:") < 16 || (stride > chunk && meminfo_kb("SwapTotal:") > 0));
	++*stage;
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
