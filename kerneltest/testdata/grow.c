/* Grows the heap until it is refused. */
#include <errno.h>
#include <stdio.h>

#include "brk.h"

int main(void) {
	while (sbrk(1 << 20) != (void *)-1) {}
	printf("refused: %s\n", errno == EAGAIN ? "EAGAIN" : "something else");
}
