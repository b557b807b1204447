/* Threads that race, read the clock, sleep and fork, with more memory than RAM. It prints all that could vary. */
#include "../check.h"
#include <sys/random.h>
#include <x86intrin.h>

enum { THREADS = 3, PAGES = 6000 };

static volatile long counter;
static char *pages;

static void *work(void *arg) {
	unsigned place;
	getrandom(&place, sizeof place, 0);
	for (int round = 0; round < 20; round++) {
		for (int i = 0; i < 30000; i++) counter = counter + 1;
		for (int i = 0; i < 30; i++) pages[rand_r(&place) % PAGES * P] = counter;
		if (round % 8 == (long)arg) status_of(SPAWN(pages[place % PAGES * P]++));
		usleep(place % 300);
	}
	return 0;
}

int main(void) {
	pages = map(PAGES * P, RW, ANON);
	for (long i = 0; i < PAGES; i++) pages[i * P] = 1;
	pthread_t threads[THREADS];
	for (long i = 0; i < THREADS; i++) pthread_create(&threads[i], 0, work, (void *)i);
	long bytes = 0, reads = 0, got;
	for (char buffer[9999]; (got = read(0, buffer, sizeof buffer)) > 0; reads++) bytes += got;
	for (int i = 0; i < THREADS; i++) pthread_join(threads[i], 0);

	unsigned long drawn;
	__asm__ volatile("rdrand %0" : "=r"(drawn));
	struct timespec now;
	clock_gettime(CLOCK_REALTIME, &now);
	printf("%ld %lx %llu %ld.%ld %ld %ld %ld\n", counter, drawn, __rdtsc(), now.tv_sec, now.tv_nsec, clock(), bytes, reads);
	printf("%s", slurp("/proc/vmstat"));
	printf("%s", slurp("/proc/self/stat"));
	return counter % 100;
}
