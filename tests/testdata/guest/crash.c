/* Dies in six ways, for the kernel to explain. */
#include "../check.h"

int main(void) {
	B = (char *)(((uintptr_t)sbrk(0) + P - 1) & -P);
	CHECK(moves(B));
	STATUS(poke(B + 12, 1));
	STATUS(peek(BAD));
	STATUS(poke((char *)main, 1));
	STATUS(__asm__ volatile("1: call 1b"));
	STATUS(__asm__ volatile("xor %%ecx, %%ecx; div %%ecx" ::: "eax", "ecx", "edx"));
	((void (*)(void))(B - 1))();
}
