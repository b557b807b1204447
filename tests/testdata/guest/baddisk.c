/* Each case needs a swap disk on which all reads, or all writes, fail. */
#include "../check.h"

static void unreadable(void) {
	char *p = map(2 * P, RW, ANON);
	poke(p, 1), poke(p + P, 2);
	CHECK(madvise(p, P, PAGEOUT) == 0 && page_is(p, SWAPPED));
	DIES(SIGBUS, peek(p));
	FAILS(write(1, p, 1), EFAULT);
	CHECK(peek(p + P) == 2 && figure("/proc/vmstat", "read_errors ") == 2);
}

static void unwritable(void) {
	char *p = map(P, RW, ANON);
	poke(p, 1);
	CHECK(madvise(p, P, PAGEOUT) == 0 && page_is(p, PRESENT) && figure("/proc/vmstat", "write_errors ") == 1);
	DIES(SIGKILL, memset(map(40 * MIB, RW, ANON), 1, 40 * MIB)); /* the promise cannot be kept */
	CHECK(peek(p) == 1 && meminfo_kb("SwapFree:") == meminfo_kb("SwapTotal:"));
}

int main(int argc, char **argv) {
	RUN(CASE(unreadable), CASE(unwritable));
}
