/* Two threads, or two processes, increment one counter on one CPU. Each case repeats until an update is lost. */
#include "../check.h"

enum { LOOPS = 100000 }; /* as in OSTEP, chapter 2 */

static volatile int *counter;

static void *add(void *unused) {
	volatile int *shared = counter;
	for (volatile int i = 0; i < LOOPS; i++) {
		int seen = *shared;
		__asm__("" : "+r"(seen)); /* keeps the load and the store apart, as they are without optimization */
		*shared = seen + 1;
	}
	return 0;
}

static void threads(void) {
	counter = (int *)map(P, RW, ANON);
	do {
		pthread_t a, b;
		*counter = 0;
		CHECK(!pthread_create(&a, 0, add, 0) && !pthread_create(&b, 0, add, 0) && !pthread_join(a, 0) && !pthread_join(b, 0));
	} while (*counter == 2 * LOOPS);
}

static void processes(void) {
	counter = (int *)map(P, RW, SHARED);
	do {
		*counter = 0;
		pid_t a = SPAWN(add(0)), b = SPAWN(add(0));
		CHECK(status_of(a) == 0 && status_of(b) == 0);
	} while (*counter == 2 * LOOPS);
}

int main(int argc, char **argv) { RUN(CASE(threads), CASE(processes)); }
