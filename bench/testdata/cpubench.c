/* Times two threads that do the same work side by side, in vmbench.c's format: "name nanoseconds", the best of three runs. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { PAGE = 4096 };

static void *compute(void *unused) {
	unsigned long x = 1;
	for (int i = 0; i < 50000000; i++) x = x * 6364136223846793005 + (x >> 29);
	return (void *)x;
}

static void *call(void *unused) {
	for (int i = 0; i < 100000; i++) syscall(SYS_getppid);
	return 0;
}

/* Each munmap needs a shootdown, if the other thread is running. */
static void *map_and_unmap(void *unused) {
	for (int i = 0; i < 2000; i++) {
		char *page = mmap(0, PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
		if (page == MAP_FAILED) exit(1);
		*page = 1;
		munmap(page, PAGE);
	}
	return 0;
}

static const struct { const char *name; void *(*work)(void *); } rows[] = {
	{"compute", compute}, {"null_calls", call}, {"map_and_unmap", map_and_unmap},
};

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1e9 + t.tv_nsec;
}

static double time_two(void *(*work)(void *)) {
	pthread_t threads[2];
	double start = now();
	for (int i = 0; i < 2; i++)
		if (pthread_create(&threads[i], 0, work, 0)) exit(1);
	for (int i = 0; i < 2; i++) pthread_join(threads[i], 0);
	return now() - start;
}

int main(void) {
	for (unsigned row = 0; row < sizeof rows / sizeof *rows; row++) {
		double best = time_two(rows[row].work);
		for (int run = 1; run < 3; run++) {
			double took = time_two(rows[row].work);
			if (took < best) best = took;
		}
		printf("%s %.0f\n", rows[row].name, best);
	}
}
