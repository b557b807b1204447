/* fill MIB grows the heap by that much, writes every page and reads them all back. */
#include "../check.h"

int main(int argc, char **argv) {
	CHECK(argc == 2);
	long size = atol(argv[1]) * MIB;
	char *heap = sbrk(size);
	if (heap == (void *)-1) return perror("sbrk"), 3;
	for (long at = 0; at < size; at += P) memcpy(heap + at, &at, sizeof at);
	for (long at = 0; at < size; at += P) CHECK(!memcmp(heap + at, &at, sizeof at));
	printf("%ld pages swapped out\n", figure("/proc/vmstat", "pswpout "));
	printf("the last page is in frame %ld\n", (long)(pagemap_word(heap + size - P) & ((1L << 55) - 1)));
	return 0;
}
