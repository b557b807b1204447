/* flush yes|no: swaps a page out, calls sync or does not, and reads the page back. */
#include "../check.h"

int main(int argc, char **argv) {
	char *p = map(P, RW, ANON);
	poke(p, 7);
	CHECK(argc == 2 && madvise(p, P, PAGEOUT) == 0);
	if (!strcmp(argv[1], "yes")) sync();
	return peek(p) != 7;
}
