// Fills more memory than the machine has, so that the first pages go to swap.
#include <stdlib.h>

#define PAGE 4096
#define SIZE (40 << 20)

int main(void) {
	char *big = malloc(SIZE);
	for (long i = 0; i < SIZE; i += PAGE)
		big[i] = 42;
	big[PAGE]++; // swapped
	return 0;    // after
}
