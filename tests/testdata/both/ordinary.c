/* What an everyday C program does, for glibc and musl alike. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static _Thread_local int own = 3;

static void *work(void *size) {
	char *p = memset(malloc((size_t)size), own++, (size_t)size);
	p = realloc(p, 2 * (size_t)size);
	long sum = p[0] + p[(size_t)size - 1];
	free(p);
	return (void *)sum;
}

int main(int argc, char **argv) {
	pthread_t thread;
	pthread_attr_t small;
	void *sum;
	int status;
	pthread_attr_init(&small);
	pthread_attr_setstacksize(&small, 1 << 18);
	if (pthread_create(&thread, &small, work, (void *)1000000) || pthread_join(thread, &sum)) return 1;
	if (!fork()) _exit((int)(long)work((void *)100));
	wait(&status);
	printf("%s: %ld %d %.3Lf\n", argv[argc - 1], (long)sum, WEXITSTATUS(status), 22.0L / 7);
	return 0;
}
