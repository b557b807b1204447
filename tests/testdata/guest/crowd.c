/* Has a child take every thread that the machine allows, and then becomes the program that it is given. */
#include "../check.h"

static void *idle(void *unused) {
	for (;;) pause();
}

int main(int argc, char **argv) {
	int full[2];
	char byte = 0;
	CHECK(argc == 2 && pipe(full) == 0);
	if (fork() == 0) {
		pthread_t thread;
		pthread_attr_t small;
		pthread_attr_init(&small);
		pthread_attr_setstacksize(&small, 16 * P);
		while (pthread_create(&thread, &small, idle, NULL) == 0) continue;
		write(full[1], &byte, 1);
		idle(NULL);
	}
	CHECK(read(full[0], &byte, 1) == 1);
	execv(argv[1], argv + 1);
	return 1;
}
