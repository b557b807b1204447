/* inflight ROUNDS: calls munmap, mremap, fork, exec and exit while other threads wait for the disk, and checks every page. */
#include "../check.h"

enum { WORKERS = 3, READERS = 3, PAGES = 96 };

static __thread sigjmp_buf unmapped;
static char *volatile area;
static volatile int stop;

static void escape(int sig) { siglongjmp(unmapped, sig); }

/* A page holds its own number in its first word, and a counter in its second. The last word is a copy of the first. */
static long *word(char *base, long page, int i) { return (long *)(base + page * P) + i; }

static void fill(char *base) {
	for (long page = 0; page < PAGES; page++) *word(base, page, 0) = *word(base, page, 511) = page + 1;
}

static void verify(char *base, const long *counters) {
	for (long page = 0; page < PAGES; page++)
		CHECK(*word(base, page, 0) == page + 1 && *word(base, page, 511) == page + 1 && *word(base, page, 1) == counters[page]);
}

/* A reader may find the area unmapped, or new and still empty. It must never find another page's contents. */
static void *reader(void *seed) {
	int null = open("/tmp/sink", O_CREAT | O_WRONLY, 0600);
	static __thread unsigned state;
	state = (long)seed;
	sigsetjmp(unmapped, 1);
	while (!stop) {
		long page = rand_r(&state) % PAGES, found = *(volatile long *)word(area, page, 0);
		CHECK(found == page + 1 || found == 0);
		if (pwrite(null, area + page * P, 2 * P, 0) < 0) CHECK(errno == EFAULT);
		nap(1);
	}
	return 0;
}

static void new_area(char *at, long *counters) {
	int sharing = below(4) ? ANON : SHARED;
	CHECK(mmap(at, PAGES * P, RW, sharing | MAP_FIXED, -1, 0) == at);
	fill(at);
	memset(counters, 0, PAGES * sizeof *counters);
	area = at;
}

static void *page_out(void *unused) {
	while (!stop) madvise(area, PAGES * P, PAGEOUT), nap(below(4));
	return unused;
}

static void worker(int id, int steps) {
	random_state = id;
	long counters[PAGES];
	char *places[2] = {(char *)0x200000000000, (char *)0x200000400000};
	int at = 0;
	new_area(places[at], counters);
	signal(SIGSEGV, escape);
	pthread_t threads[READERS + 1];
	for (long i = 0; i < READERS; i++) CHECK(pthread_create(&threads[i], 0, reader, (void *)(id + i)) == 0);
	CHECK(pthread_create(&threads[READERS], 0, page_out, 0) == 0);
	CHECK(sigsetjmp(unmapped, 1) == 0); /* only the readers may fault */

	while (steps--) {
		long page = below(PAGES);
		switch (below(8)) {
		case 0:
			CHECK(munmap(places[at], PAGES * P) == 0);
			new_area(places[at], counters);
			break;
		case 1:
			CHECK(mremap(places[at], PAGES * P, PAGES * P, MREMAP_MAYMOVE | MREMAP_FIXED, places[!at]) == places[!at]);
			area = places[at = !at];
			break;
		case 2:
			CHECK(STATUS(CHECK(*word(area, page, 1) == counters[page])) == 0);
			break;
		case 3: {
			pid_t pid = SPAWN(verify(area, counters));
			nap(below(3));
			CHECK(kill(pid, SIGKILL) == 0);
			int status = status_of(pid);
			CHECK(status == SIGKILL || status == 0);
			break;
		}
		default:
			CHECK(++*word(area, page, 1) == ++counters[page]);
		}
	}
	verify(area, counters);
	if (id % 2) CHECK(execl(self, self, "0", (char *)0) == 0); /* exec and exit both end the other threads, some of which are waiting */
}

int main(int argc, char **argv) {
	CHECK(argc == 2);
	self = argv[0];
	setvbuf(stdout, 0, _IONBF, 0);
	int rounds = atoi(argv[1]);
	if (rounds == 0) return 0;
	long hog_size = meminfo_kb("MemTotal:") * 1024 + MIB;
	pid_t hog = SPAWN(char *p = map(hog_size, RW, ANON); for (long at = 0;; at = (at + P) % hog_size) poke(p + at, 1));
	for (int round = 0; round < rounds; round++) {
		pid_t pids[WORKERS];
		for (int i = 0; i < WORKERS; i++) pids[i] = SPAWN(worker(1 + round * WORKERS + i, 40));
		for (int i = 0; i < WORKERS; i++) CHECK(status_of(pids[i]) == 0);
		CHECK(strstr(slurp("/proc/tidemark"), "Check: ok"));
	}
	CHECK(kill(hog, SIGKILL) == 0 && status_of(hog) == SIGKILL);
	printf("%d rounds, %ld swap-ins\n", rounds, figure("/proc/vmstat", "pswpin"));
}
