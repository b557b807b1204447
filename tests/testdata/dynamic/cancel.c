// To cancel a thread, glibc loads libgcc_s, which no header of this program names.
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

static void *wait_forever(void *unused) {
	for (;;)
		pause();
	return unused;
}

int main(void) {
	pthread_t thread;
	void *result;
	pthread_create(&thread, NULL, wait_forever, NULL);
	pthread_cancel(thread);
	pthread_join(thread, &result);
	puts(result == PTHREAD_CANCELED ? "cancelled" : "returned");
	return 0;
}
