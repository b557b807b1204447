/* Two threads each add 1 to a counter, ROUNDS times. Unless it is LOCKED, they can lose updates. */
#include <pthread.h>
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 100000
#endif

static volatile long counter;

static void *count(void *unused) {
	for (int i = 0; i < ROUNDS; i++) {
#ifdef LOCKED
		__sync_fetch_and_add(&counter, 1);
#else
		long seen = counter;
		__asm__("" : "+r"(seen)); /* or GCC 16 would use one instruction for the load and the store, which is atomic on one CPU */
		counter = seen + 1;
#endif
	}
	return unused;
}

int main(void) {
	pthread_t a, b;
	pthread_create(&a, 0, count, 0);
	pthread_create(&b, 0, count, 0);
	pthread_join(a, 0);
	pthread_join(b, 0);
	printf("%ld\n", counter);
	return counter != 2L * ROUNDS;
}
