/* A thread that needs the disk sleeps, and the others run. For --seed 1 --disk-delay 100 --mem 48, where time is exact.
 * DATA names a file of at least 2 MiB that is full of the byte 'd', and has not been read yet. */
#include "../check.h"
#include <spawn.h>
#include <sys/sendfile.h>

#define DELAY 0.1

static volatile double longest_stall;

static void *tick(void *unused) {
	for (double last = now();; last = now()) {
		nap(1);
		if (now() - last > longest_stall) longest_stall = now() - last;
	}
	return unused;
}

static void start_ticking(void) {
	CHECK(pthread_create(&(pthread_t){0}, 0, tick, 0) == 0);
	nap(1000);
}

/* The statement must wait for the disk, while another thread keeps running. */
#define BLOCKS_ONE_THREAD(...) \
	do { \
		longest_stall = 0; \
		double start_ = now(); \
		__VA_ARGS__; \
		CHECK(now() - start_ >= DELAY); \
		nap(3); \
		CHECK(longest_stall < DELAY / 2); \
	} while (0)

static char *swapped_out(long pages) {
	char *p = map(pages * P, RW, ANON);
	memset(p, 's', pages * P);
	CHECK(madvise(p, pages * P, PAGEOUT) == 0 && page_is(p, SWAPPED));
	return p;
}

/* unread_data returns the file, at an offset that no other call has used. */
static int unread_data(int part) {
	int fd = open(getenv("DATA"), O_RDONLY);
	CHECK(fd >= 0 && lseek(fd, part * 256 * 1024L, SEEK_SET) >= 0);
	return fd;
}

static long swap_ins(void) { return figure("/proc/vmstat", "pswpin"); }

static void page_faults(void) {
	char *anonymous = swapped_out(1), *shared = map(P, RW, SHARED);
	char *file = mmap(0, P, PROT_READ, MAP_PRIVATE, unread_data(0), 0);
	poke(shared, 'm');
	start_ticking();
	BLOCKS_ONE_THREAD(CHECK(peek(anonymous) == 's'));
	BLOCKS_ONE_THREAD(CHECK(peek(file) == 'd'));
	BLOCKS_ONE_THREAD(CHECK(madvise(shared, P, PAGEOUT) == 0));
	BLOCKS_ONE_THREAD(CHECK(peek(shared) == 'm'));
}

static void reads_and_writes(void) {
	static char buffer[20 * P];
	int pipes[2], out = open("/tmp/out", O_CREAT | O_RDWR, 0600), data[4];
	for (int i = 0; i < 4; i++) data[i] = unread_data(1 + i);
	char *large = swapped_out(20), *small = swapped_out(1), *piece = swapped_out(1), *into = swapped_out(1);
	CHECK(pipe(pipes) == 0);
	start_ticking();
	BLOCKS_ONE_THREAD(CHECK(read(data[0], buffer, 10) == 10 && buffer[9] == 'd'));
	BLOCKS_ONE_THREAD(CHECK(read(data[1], buffer, sizeof buffer) == sizeof buffer && buffer[sizeof buffer - 1] == 'd'));
	BLOCKS_ONE_THREAD(CHECK(write(out, large, 20 * P) == 20 * P));
	BLOCKS_ONE_THREAD(CHECK(write(pipes[1], small, 5) == 5));
	BLOCKS_ONE_THREAD(CHECK(writev(pipes[1], (struct iovec[]){{buffer, 1}, {piece, 1}}, 2) == 2));
	BLOCKS_ONE_THREAD(CHECK(read(pipes[0], into, 100) == 7 && !memcmp(into, "sssssds", 7)));
	BLOCKS_ONE_THREAD(CHECK(sendfile(out, data[2], 0, P) == P));
	BLOCKS_ONE_THREAD(CHECK(mmap(0, 8 * P, PROT_READ, MAP_PRIVATE | MAP_POPULATE, data[3], MIB) != MAP_FAILED));

	char *mapped = mmap(0, 20 * P, PROT_READ, MAP_SHARED, out, 0); /* a way to swap out a file in /tmp */
	CHECK(peek(mapped) == 's' && peek(mapped + 10 * P) == 's' && madvise(mapped, 20 * P, PAGEOUT) == 0);
	BLOCKS_ONE_THREAD(CHECK(pwrite(out, buffer, 1, 10 * P) == 1));
	BLOCKS_ONE_THREAD(CHECK(pread(out, buffer, 1, 0) == 1 && buffer[0] == 's'));
	BLOCKS_ONE_THREAD(sync());
}

static void running_a_program(void) {
	start_ticking();
	pid_t pid;
	BLOCKS_ONE_THREAD(CHECK(posix_spawn(&pid, "/bin/true", 0, 0, (char *[]){"true", 0}, environ) == 0)); /* returns after exec */
	CHECK(status_of(pid) == 0);
}

static void using_more_than_ram(void) {
	long size = meminfo_kb("MemTotal:") * 1024 + 4 * MIB;
	long before = figure("/proc/vmstat", "pgsteal_kswapd");
	start_ticking();
	CHECK(setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){16 * MIB, 16 * MIB}) == 0);
	CHECK(mlockall(MCL_CURRENT | MCL_ONFAULT) == 0); /* or the ticking thread would have page faults of its own */
	char *p = map(size, RW, ANON);
	BLOCKS_ONE_THREAD(for (long at = 0; at < size; at += P) poke(p + at, 1));
	CHECK(figure("/proc/vmstat", "pgsteal_kswapd") - before > 256);
	nap(1000);
	CHECK(meminfo_kb("MemFree:") >= figure("/proc/tidemark", "WatermarkLow:"));
}

static void *read_byte(void *p) { return (void *)(long)peek(p); }

/* time_to_read has four threads read p + i * stride at once. */
static double time_to_read(char *p, long stride) {
	pthread_t threads[4];
	double start = now();
	for (int i = 0; i < 4; i++) CHECK(pthread_create(&threads[i], 0, read_byte, p + i * stride) == 0);
	for (int i = 0; i < 4; i++) {
		void *byte;
		CHECK(pthread_join(threads[i], &byte) == 0 && byte == (void *)'s');
	}
	return now() - start;
}

static void requests_overlap_and_are_shared(void) {
	char *p = swapped_out(16);
	long before = swap_ins();
	CHECK(time_to_read(p, 0) < 1.5 * DELAY && swap_ins() - before == 1);
	CHECK(time_to_read(p + 3 * P, 3 * P) < 1.5 * DELAY && swap_ins() - before == 5);
}

static void processes_share_a_page_again(void) {
	char *p = swapped_out(1);
	int go[2];
	CHECK(pipe(go) == 0);
	pid_t child = SPAWN(char c; CHECK(read(go[0], &c, 1) == 1 && peek(p) == 's' && !page_is(p, EXCLUSIVE)));
	long before = swap_ins();
	CHECK(peek(p) == 's' && meminfo_kb("SwapCached:") >= 4);
	CHECK(write(go[1], "", 1) == 1 && status_of(child) == 0 && swap_ins() - before == 1);
}

static pid_t asleep_on(char *p) {
	char path[32];
	pid_t pid = SPAWN(peek(p));
	sprintf(path, "/proc/%d/status", pid);
	for (int tries = 0; !strstr(slurp(path), "D (disk sleep)"); tries++) {
		CHECK(tries < 100);
		nap(1);
	}
	return pid;
}

static void exit_with_7(int sig) { _exit(sig == SIGUSR1 ? 7 : 1); }

static void only_fatal_signals_end_the_wait(void) {
	char *p = swapped_out(8);
	int fatal[] = {SIGKILL, SIGTERM};
	for (int i = 0; i < 2; i++) {
		pid_t pid = asleep_on(p + 2 * i * P);
		CHECK(figure("/proc/stat", "procs_blocked") == 1);
		double start = now();
		CHECK(kill(pid, fatal[i]) == 0 && status_of(pid) == fatal[i] && now() - start < DELAY / 2);
	}
	signal(SIGUSR1, exit_with_7);
	pid_t pid = asleep_on(p + 6 * P);
	double start = now();
	CHECK(kill(pid, SIGUSR1) == 0 && status_of(pid) == 7 << 8 && now() - start > DELAY / 2);
	CHECK(figure("/proc/stat", "procs_blocked") == 0);
}

static long io_wait(void) {
	long ticks;
	CHECK(sscanf(slurp("/proc/stat"), "cpu %*d %*d %*d %*d %ld", &ticks) == 1);
	return ticks;
}

static void waiting_counts_as_io_wait(void) {
	char *p = swapped_out(1);
	long before = io_wait();
	nap(500);
	CHECK(io_wait() == before);
	peek(p);
	CHECK(labs(io_wait() - before - (long)(DELAY * 100)) <= 1);
}

int main(int argc, char **argv) {
	static char sink[P]; /* read this program into RAM, so that running its code needs no disk */
	for (int fd = open("/proc/self/exe", O_RDONLY); read(fd, sink, P) > 0;) {}
	RUN(CASE(page_faults), CASE(reads_and_writes), CASE(requests_overlap_and_are_shared), CASE(processes_share_a_page_again),
	    CASE(only_fatal_signals_end_the_wait), CASE(waiting_counts_as_io_wait), CASE(running_a_program), CASE(using_more_than_ram));
}
