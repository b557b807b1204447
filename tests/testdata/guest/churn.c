/* churn SECONDS forks over and over with more memory in use than there is RAM, and checks every page that it reads. */
#include "../check.h"

enum { WORKERS = 3 };

static long *heap, *generation, pages;

static void verify(long page) {
	long *p = heap + page * P / 8;
	CHECK(p[0] == generation[page] && p[P / 8 - 1] == (generation[page] ? ~page : 0));
}

static void scribble(long count) {
	for (long page = below(pages); count-- > 0; page = below(8) ? (page + 1) % pages : below(pages)) {
		verify(page);
		if (below(2)) heap[page * P / 8] = generation[page] = random64() | 1, heap[(page + 1) * P / 8 - 1] = ~page;
	}
}

int main(int argc, char **argv) {
	CHECK(argc == 2);
	double end = now() + atof(argv[1]);
	volatile long *forks = (long *)map(P, RW, SHARED);
	pages = meminfo_kb("MemTotal:") / 4 / 2;
	for (int id = 0; id < WORKERS; id++)
		SPAWN({
			random_state = id, heap = sbrk(pages * P + P), generation = (long *)map(pages * 8, RW, ANON);
			CHECK(heap != (void *)-1);
			heap = (long *)(((long)heap + P - 1) & -P);
			scribble(2 * pages);
			do {
				pid_t pid = SPAWN(random64(); scribble(200); if (!below(4)) CHECK(STATUS(scribble(50)) == 0));
				scribble(200);
				CHECK(status_of(pid) == 0);
				__sync_fetch_and_add(forks, 1);
			} while (now() < end);
			for (long page = 0; page < pages; page++) verify(page);
		});
	for (int id = 0, status; id < WORKERS; id++) CHECK(wait(&status) > 0 && status == 0);
	CHECK(figure("/proc/vmstat", "pswpin ") > 1000);
	printf("%ld forks, %ld pages swapped in\n", *forks, figure("/proc/vmstat", "pswpin "));
	return 0;
}
