/* A small harness. Each case runs in a child of its own, and must exit with 0. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifndef TEMP_FAILURE_RETRY /* musl lacks it */
#define TEMP_FAILURE_RETRY(call) ({ long result_; do result_ = (call); while (result_ == -1 && errno == EINTR); result_; })
#endif

#define P 4096L
#define MIB (1L << 20)
#define RW (PROT_READ | PROT_WRITE)
#define ANON (MAP_PRIVATE | MAP_ANONYMOUS)
#define SHARED (MAP_SHARED | MAP_ANONYMOUS)
#define BAD ((void *)8)
#define PAGEOUT 21

#define CHECK(c) \
	do { if (!(c)) printf("  %s:%d: %s (errno %d)\n", __func__, __LINE__, #c, errno), _exit(1); } while (0)
#define FAILS(call, e) CHECK((errno = 0, (long)(call) == -1 && errno == (e)))
#define CASE(f) {#f, f}
#define RUN(...) \
	static const struct test_case cases[] = {__VA_ARGS__}; \
	return run_cases(cases, sizeof cases / sizeof *cases, argc, argv)

/* SPAWN runs a statement in a child and gives its pid. STATUS also waits for it. */
#define SPAWN(...) ({ pid_t pid_ = fork(); if (!pid_) { __VA_ARGS__; _exit(0); } pid_; })
#define STATUS(...) status_of(SPAWN(__VA_ARGS__))
#define DIES(sig, ...) CHECK((STATUS(__VA_ARGS__) & 0x7f) == (sig))

struct test_case { const char *name; void (*run)(void); };

static char *B;    /* the break when a case starts, page-aligned */
static char *self; /* this program */

static inline char *raw_brk(const void *to) { return (char *)syscall(SYS_brk, to); }
static inline int moves(char *to) { return raw_brk(to) == to; }
static inline int refused(const void *to) { char *was = raw_brk(0); return was != to && raw_brk(to) == was; }
static inline int peek(const char *p) { return *(const volatile char *)p; }
static inline void poke(char *p, char v) { *(volatile char *)p = v; }
static inline void nap(long ms) { nanosleep(&(struct timespec){ms / 1000, ms % 1000 * 1000000}, 0); }

static inline double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + t.tv_nsec / 1e9;
}

static inline int status_of(pid_t pid) {
	int status = -1;
	CHECK(pid > 0 && TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) == pid);
	return status;
}

static inline int segfaults(const char *p) { return (STATUS(peek(p)) & 0x7f) == SIGSEGV; }

static inline char *map(long size, int prot, int flags) {
	char *p = mmap(0, size, prot, flags, -1, 0);
	CHECK(p != MAP_FAILED);
	return p;
}

static inline void limit(int resource, rlim_t soft) {
	struct rlimit l;
	CHECK(getrlimit(resource, &l) == 0 && (l.rlim_cur = soft, setrlimit(resource, &l) == 0));
}

static inline void handle(int sig, void (*handler)(int, siginfo_t *, void *), int flags) {
	CHECK(sigaction(sig, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags}, 0) == 0);
}

/* slurp returns the start of a file. The next call overwrites it. */
static inline char *slurp(const char *path) {
	static char text[16384];
	long size = 0, n;
	int fd = open(path, O_RDONLY);
	CHECK(fd >= 0);
	while ((n = read(fd, text + size, sizeof text - 1 - size)) > 0) size += n;
	close(fd), text[size] = 0;
	return text;
}

/* figure reads a number such as "VmRSS:" from a file under /proc. */
static inline long figure(const char *path, const char *key) {
	char *at = strstr(slurp(path), key);
	CHECK(at);
	return atol(at + strlen(key));
}

static inline long status_kb(const char *key) { return figure("/proc/self/status", key); }
static inline long meminfo_kb(const char *key) { return figure("/proc/meminfo", key); }

enum { PRESENT = 63, SWAPPED = 62, IN_FILE = 61, EXCLUSIVE = 56 };

static inline uint64_t pagemap_word(const char *p) {
	uint64_t word;
	int fd = open("/proc/self/pagemap", O_RDONLY);
	CHECK(pread(fd, &word, 8, (uintptr_t)p / P * 8) == 8);
	close(fd);
	return word;
}

static inline int page_is(const char *p, int bit) { return pagemap_word(p) >> bit & 1; }

static inline void wait_until_asleep(pid_t pid) {
	char path[32];
	sprintf(path, "/proc/%d/stat", pid);
	while (!strstr(slurp(path), ") S ")) nap(1);
}

static uint64_t random_state = 1;

static inline uint64_t random64(void) {
	random_state = random_state * 6364136223846793005 + 1442695040888963407;
	return (random_state ^ random_state >> 29) * 0x9e3779b97f4a7c15 >> 1 ^ random_state >> 33;
}

static inline long below(long n) { return (random64() >> 16) % n; }

/* With arguments, only the cases that they name run. */
static inline int run_cases(const struct test_case *cases, int count, int argc, char **argv) {
	int passed = 0, failed = 0;
	self = argv[0];
	setvbuf(stdout, 0, _IONBF, 0); /* keeps malloc away from the break */
	limit(RLIMIT_CORE, 0);
	for (int i = 0; i < count; i++) {
		int wanted = argc == 1;
		for (int a = 1; a < argc; a++) wanted |= !strcmp(argv[a], cases[i].name);
		if (!wanted) continue;
		int status = STATUS(B = (char *)(((uintptr_t)sbrk(0) + P - 1) & -P); CHECK(brk(B) == 0); cases[i].run());
		if (status) printf("FAIL %s (status %#x)\n", cases[i].name, status), failed++;
		else passed++;
	}
	printf("%d passed, %d failed\n", passed, failed);
	return failed || !passed;
}
