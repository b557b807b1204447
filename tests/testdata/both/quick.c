/* What the kernel has a quick way to do: reading the clock, and large reads and writes. */
#include "../check.h"
#include <sys/auxv.h>
#include <sys/time.h>

static long nanos(struct timespec t) { return t.tv_sec * 1000000000L + t.tv_nsec; }

static void the_vdso_agrees_with_the_kernel(void) {
	CHECK(getauxval(AT_SYSINFO_EHDR) != 0 && strstr(slurp("/proc/self/maps"), "[vdso]"));
	clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC, CLOCK_MONOTONIC_RAW, CLOCK_BOOTTIME, CLOCK_THREAD_CPUTIME_ID};
	for (int i = 0; i < 5000; i++) {
		struct timespec before, middle, after;
		clockid_t clock = clocks[i % 5];
		CHECK(clock_gettime(clock, &before) == 0 && syscall(SYS_clock_gettime, clock, &middle) == 0 && clock_gettime(clock, &after) == 0);
		CHECK(nanos(before) <= nanos(middle) && nanos(middle) <= nanos(after) && after.tv_nsec < 1000000000);
	}
	struct timespec before, after, coarse;
	struct timeval day;
	time_t stored;
	clock_gettime(CLOCK_REALTIME, &before);
	CHECK(gettimeofday(&day, 0) == 0 && clock_gettime(CLOCK_REALTIME_COARSE, &coarse) == 0);
	time_t seconds = time(&stored);
	clock_gettime(CLOCK_REALTIME, &after);
	long micros = day.tv_sec * 1000000L + day.tv_usec;
	CHECK(nanos(before) / 1000 <= micros && micros <= nanos(after) / 1000);
	CHECK(seconds == stored && seconds >= before.tv_sec - 1 && seconds <= after.tv_sec && coarse.tv_sec >= before.tv_sec - 1);
	FAILS(clock_gettime(99, &after), EINVAL);
	FAILS(clock_gettime(-2000000, &after), EINVAL);
}

enum { SIZE = 300 * 1000 };

/* Some pages are written, some only read and some untouched, and it starts in the middle of one. */
static char *patchy(void) {
	char *p = map(SIZE + P, RW, ANON) + 123;
	for (long i = 0; i < SIZE; i++)
		if (i / P % 7 < 4) p[i] = i % 251;
		else if (i / P % 7 == 4) peek(p + i);
	return p;
}

static void large_transfers_of_a_file(void) {
	char *from = patchy(), *to = memset(map(SIZE + P, RW, ANON), 9, 20 * P) + 77;
	int fd = memfd_create("large", 0);
	CHECK(pwrite(fd, from, SIZE, 5 * P + 1) == SIZE && lseek(fd, 0, SEEK_END) == 5 * P + 1 + SIZE);
	CHECK(pread(fd, to, SIZE, 0) == SIZE && to[5 * P] == 0 && memcmp(to + 5 * P + 1, from, SIZE - 5 * P - 1) == 0);
	CHECK(lseek(fd, 6 * P, SEEK_SET) == 6 * P && read(fd, to, SIZE) == SIZE - P + 1 && read(fd, to, SIZE) == 0);
	CHECK(STATUS(CHECK(pread(fd, from, SIZE, 0) == SIZE)) == 0 && from[1] == 1); /* into pages that a fork shares */
}

static void a_large_transfer_stops_at_a_bad_page(void) {
	char *p = memset(map(6 * P, RW, ANON), 1, 6 * P);
	int fd = memfd_create("large", 0);
	CHECK(mprotect(p + 3 * P, P, PROT_NONE) == 0 && write(fd, p, 6 * P) == 3 * P && lseek(fd, 0, SEEK_END) == 3 * P);
	CHECK(mprotect(p + 2 * P, P, PROT_READ) == 0 && pread(fd, p, 6 * P, 0) == 2 * P);
	signal(SIGXFSZ, SIG_IGN), limit(RLIMIT_FSIZE, 4 * P);
	CHECK(write(fd, p, 3 * P) == P);
}

static void large_transfers_of_a_pipe(void) {
	char *from = patchy(), *to = memset(map(SIZE, RW, ANON), 9, SIZE);
	int fd[2];
	CHECK(pipe(fd) == 0);
	pid_t writer = SPAWN(close(fd[0]); CHECK(write(fd[1], from, SIZE) == SIZE); write(fd[1], from, SIZE); write(fd[1], from, SIZE));
	for (long got = 0, n; got < SIZE; got += n) CHECK((n = read(fd[0], to + got, SIZE - got < 9999 ? SIZE - got : 9999)) > 0);
	CHECK(memcmp(to, from, SIZE) == 0 && close(fd[0]) == 0 && status_of(writer) == SIGPIPE);

	CHECK(pipe2(fd, O_NONBLOCK) == 0 && write(fd[1], to, SIZE) == 65536);
	FAILS(write(fd[1], to, SIZE), EAGAIN);
	CHECK(read(fd[0], to, SIZE) == 65536);
	FAILS(read(fd[0], to, SIZE), EAGAIN);
}

int main(int argc, char **argv) {
	RUN(CASE(the_vdso_agrees_with_the_kernel), CASE(large_transfers_of_a_file), CASE(a_large_transfer_stops_at_a_bad_page),
	    CASE(large_transfers_of_a_pipe));
}
