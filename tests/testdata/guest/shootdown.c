/* A thread on CPU 1 unmaps a page while one on CPU 2 is running. It prints the page's address. */
#include "../check.h"
#include "pin.h"

static volatile long laps;

static void *spin(void *unused) {
	pin(2);
	for (;;)
		laps++;
}

static void unmap(char *page) { CHECK(munmap(page, P) == 0); }

/* The other CPU may happen to be in the kernel for a tick, and then needs no interrupt. */
int main(void) {
	pthread_t other;
	char *page;
	long before;
	pin(1);
	CHECK(pthread_create(&other, 0, spin, 0) == 0);
	do {
		page = map(P, RW, ANON), poke(page, 1);
		before = figure("/proc/vmstat", "nr_tlb_remote_flush");
		for (long seen = laps; laps == seen;) {}
		unmap(page);
	} while (figure("/proc/vmstat", "nr_tlb_remote_flush") == before);
	printf("%p\n", page);
}
