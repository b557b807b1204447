// Asks the allocator that was preloaded whether it is the one that serves malloc.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCKS = 2000, SIZE = 5000 };

int main(void) {
	char *block = NULL;
	for (int i = 0; i < BLOCKS; i++)
		block = memset(malloc(SIZE), i, SIZE);

	int (*mallctl)(const char *, void *, size_t *, void *, size_t) = dlsym(RTLD_DEFAULT, "mallctl");
	uint64_t allocated = 0;
	size_t size = sizeof allocated;
	if (mallctl && mallctl("thread.allocated", &allocated, &size, NULL, 0) == 0 && allocated >= BLOCKS * SIZE)
		puts("jemalloc");

	bool (*mi_is_in_heap_region)(const void *) = dlsym(RTLD_DEFAULT, "mi_is_in_heap_region");
	if (mi_is_in_heap_region && mi_is_in_heap_region(block))
		puts("mimalloc");
	return 0;
}
