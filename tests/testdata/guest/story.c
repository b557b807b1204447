/* A short life with every kind of event in it, for the tests of traces and of the viewer. */
#include "../check.h"

int main(void) {
	B = (char *)(((uintptr_t)sbrk(0) + P - 1) & -P);
	limit(RLIMIT_DATA, MIB);
	CHECK(moves(B + 8 * P) && refused(B + 2 * MIB));
	for (int i = 0; i < 4; i++) poke(B + i * P, 1);
	CHECK(madvise(B, P, PAGEOUT) == 0);
	DIES(SIGSEGV, poke(B + P, 2); poke(B + 8 * P + 12, 1));
	return peek(B) - 1;
}
