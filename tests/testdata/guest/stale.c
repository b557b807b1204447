/* stale SECONDS has threads write while another unmaps, protects, forks and swaps. No write may be lost, or land in
 * a frame that has become somebody else's. It needs more RAM than --mem 32 has, so that the clock evicts too. */
#include "../check.h"

enum { WRITERS = 3, HOT = 24, DOOMED = 80, FRESH = 160, COLD = 7000, WORDS = P / 8 };

static volatile long *hot, *shared; /* each writer counts in its own word of each page */
static char *doomed;                /* comes and goes, as does the heap above B */
static volatile int finished;
static __thread sigjmp_buf *escape;

/* A write to hot is tried again until it is allowed. Any other is given up. */
static void on_fault(int sig, siginfo_t *info, void *context) {
	if (escape) siglongjmp(*escape, 1);
	CHECK((uintptr_t)info->si_addr - (uintptr_t)hot < HOT * P);
}

static void scribble(char *start) {
	sigjmp_buf back;
	escape = &back;
	if (!sigsetjmp(back, 0))
		for (int i = 0; i < 2000; i++) poke(start + i % DOOMED * P + i, 0xee);
	escape = 0;
}

static void *writer(void *argument) {
	long id = (long)argument;
	for (long round = 0; !finished; round++) {
		for (int page = 0; page < HOT; page++) {
			CHECK(hot[page * WORDS + id]++ == round);
			CHECK(shared[page * WORDS + id]++ == round);
		}
		if (round % 64 == 0) scribble(round % 128 ? doomed : B);
	}
	return 0;
}

/* The frames that have just been freed are the first to be used again. */
static void check_fresh_frames(void) {
	char *fresh = map(FRESH * P, RW, ANON);
	for (int page = 0; page < FRESH; page++) poke(fresh + page * P, 0);
	CHECK(!memchr(fresh, 0xee, FRESH * P) && munmap(fresh, FRESH * P) == 0);
}

static long sum_of_hot(void) {
	long sum = 0;
	for (int i = 0; i < HOT * WORDS; i++) sum += hot[i];
	return sum;
}

static void in_child(void) {
	long at_fork = sum_of_hot();
	nap(1);
	CHECK(sum_of_hot() == at_fork);
	memset((char *)hot, 0xee, HOT * P);
}

static void disturb(long *cold) {
	long some = (1 + below(DOOMED)) * P;
	switch (below(8)) {
	case 0: CHECK(mmap(doomed, some, PROT_NONE, ANON | MAP_FIXED, -1, 0) == doomed); check_fresh_frames(); CHECK(mprotect(doomed, some, RW) == 0); break;
	case 1: CHECK(moves(B + some - P)); check_fresh_frames(); CHECK(moves(B + DOOMED * P)); break;
	case 2: CHECK(madvise(doomed, some, MADV_DONTNEED) == 0); check_fresh_frames(); break;
	case 3: {
		CHECK(mprotect((char *)hot, HOT * P, PROT_READ) == 0);
		long frozen = sum_of_hot();
		CHECK(sum_of_hot() == frozen && mprotect((char *)hot, HOT * P, RW) == 0);
		break;
	}
	case 4: CHECK(STATUS(in_child()) == 0); break;
	case 5: CHECK(madvise((char *)hot, HOT * P, PAGEOUT) == 0); break;
	case 6: CHECK(madvise((char *)shared, HOT * P, PAGEOUT) == 0); break;
	case 7:
		for (long i = 0, start = below(COLD - 100); i < 100; i++) CHECK(cold[(start + i) * WORDS] == start + i);
	}
}

static int has_exercised_everything(void) {
	return hot[0] && figure("/proc/vmstat", "nr_tlb_remote_flush") && figure("/proc/vmstat", "pswpout");
}

int main(int argc, char **argv) {
	pthread_t writers[WRITERS];
	setvbuf(stdout, 0, _IONBF, 0), handle(SIGSEGV, on_fault, SA_NODEFER);
	long *cold = (long *)map(COLD * P, RW, ANON), disturbances = 0;
	for (long page = 0; page < COLD; page++) cold[page * WORDS] = page;
	hot = (long *)map(HOT * P, RW, ANON), shared = (long *)map(HOT * P, RW, SHARED), doomed = map(DOOMED * P, RW, ANON);
	B = (char *)((uintptr_t)raw_brk(0) + 64 * MIB & -P); /* clear of what the C library will take */
	for (long id = 0; id < WRITERS; id++) CHECK(pthread_create(&writers[id], 0, writer, (void *)id) == 0);

	for (double end = now() + atof(argv[1]); now() < end || disturbances < 50 || !has_exercised_everything(); disturbances++) disturb(cold);
	finished = 1;
	for (int id = 0; id < WRITERS; id++) CHECK(pthread_join(writers[id], 0) == 0);
	printf("%ld disturbances, %ld rounds, %ld shootdowns, %ld pages out\n", disturbances, hot[0],
	       figure("/proc/vmstat", "nr_tlb_remote_flush"), figure("/proc/vmstat", "pswpout"));
}
