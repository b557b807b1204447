/* Linux's answers that a test cannot ask of its host, which may be set up otherwise, or be root.
 * Run it with --overcommit heuristic. With `bench/run-linux.sh`, all but the last case pass on Debian's 6.1. */
#include "../check.h"

static void reading_takes_no_frames(void) {
	CHECK(moves(B + 16 * MIB));
	long before = status_kb("RssAnon:");
	for (long i = 0; i < 16 * MIB; i += P) CHECK(peek(B + i) == 0);
	CHECK(status_kb("RssAnon:") - before < 4096);
	poke(B, 1);
	CHECK(peek(B + P) == 0);
}

static void no_reserve_escapes_the_heuristic(void) {
	FAILS(mmap(0, 64L << 30, RW, ANON, -1, 0), ENOMEM);
	poke(map(64L << 30, RW, ANON | MAP_NORESERVE) + (63L << 30), 1);
}

/* The job's two processes hold a pipe open. One is stopped, and only SIGHUP and SIGCONT will end them. */
static void a_stopped_job_outlives_its_shell(void) {
	int alive[2];
	char c;
	CHECK(setsid() > 0 && pipe(alive) == 0 && signal(SIGHUP, SIG_DFL) != SIG_ERR);
	CHECK(STATUS(waitpid(SPAWN(setpgid(0, 0); if (fork()) raise(SIGSTOP); pause()), 0, WUNTRACED)) == 0);
	CHECK(close(alive[1]) == 0 && read(alive[0], &c, 1) == 0);
}

/* Linux holds everyone but root to this. */
static void locking_has_a_limit(void) {
	char *p = map(4 * P, RW, ANON);
	limit(RLIMIT_MEMLOCK, 3 * P);
	FAILS(mlock(p, 4 * P), ENOMEM);
	FAILS(mlockall(MCL_CURRENT), ENOMEM);
	FAILS(mmap(0, 4 * P, RW, ANON | MAP_LOCKED, -1, 0), EAGAIN);
	CHECK(mlockall(MCL_FUTURE) == 0 && refused(B + 3 * P + 1) && moves(B + 3 * P));
	FAILS(mmap(0, P, RW, ANON, -1, 0), EAGAIN);
	limit(RLIMIT_MEMLOCK, 0);
	FAILS(mlock(p, P), EPERM);
}

int main(int argc, char **argv) {
	if (argc > 1 && !strcmp(argv[1], "--int80")) __asm__ volatile("int $0x80");
	if (argc > 3 && !strcmp(argv[1], "--call")) return syscall(atoi(argv[2]), 0, 0, 0, 0), atoi(argv[3]);
	if (argc > 3 && !strcmp(argv[1], "--mmap")) {
		long size = atol(argv[2]) * MIB;
		if (!strcmp(argv[3], "twice")) map(size, RW, ANON);
		return mmap(0, size, RW, ANON | (strcmp(argv[3], "noreserve") ? 0 : MAP_NORESERVE), -1, 0) == MAP_FAILED ? 3 : 0;
	}
	RUN(CASE(reading_takes_no_frames), CASE(no_reserve_escapes_the_heuristic), CASE(a_stopped_job_outlives_its_shell),
	    CASE(locking_has_a_limit));
}
