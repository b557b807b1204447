/* reread MIB: fills a heap that is larger than RAM, reads it twice, and prints how many pages each pass wrote to swap. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PAGE = 4096 };

static long pages_written(void) {
	char name[64];
	long count = -1;
	FILE *vmstat = fopen("/proc/vmstat", "r");
	while (vmstat && fscanf(vmstat, "%63s %ld", name, &count) == 2)
		if (!strcmp(name, "pswpout")) return fclose(vmstat), count;
	exit(2);
}

int main(int argc, char **argv) {
	long size = argc == 2 ? atol(argv[1]) << 20 : 0;
	pages_written(); /* so that malloc has taken its part of the heap */
	char *heap = sbrk(size);
	if (size <= 0 || heap == (void *)-1) return 2;
	for (long at = 0; at < size; at += PAGE) *(long *)(heap + at) = ~at;
	for (int pass = 0; pass < 2; pass++) {
		long before = pages_written();
		for (long at = 0; at < size; at += PAGE)
			if (*(volatile long *)(heap + at) != ~at) return 3;
		printf("%ld%c", pages_written() - before, pass ? '\n' : ' ');
	}
}
