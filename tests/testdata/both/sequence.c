/* sequence SEED STEPS makes random memory calls and prints what each did. Linux must print the same. */
#include "../check.h"

enum { PAGES = 64 };
static char *const window = (char *)0x200000000000 - PAGES / 2 * P;
static sigjmp_buf back;

static void escape(int sig, siginfo_t *info, void *context) { (void)context, siglongjmp(back, sig * 10 + info->si_code); }

/* touch gives the page's byte, or minus the fault. */
static int touch(char *p, int value) {
	int fault = sigsetjmp(back, 1);
	if (fault) return -fault;
	if (value) poke(p, value);
	return peek(p);
}

static void show(const char *what, int failed) { printf("%s %d\n", what, failed ? errno : 0); }

static void step(int depth) {
	static const int prots[] = {RW, RW, RW, PROT_READ, PROT_NONE};
	char *base = below(3) ? window : B, *p = base + below(PAGES) * P, *to = window + below(PAGES) * P;
	long size = (1 + below(8)) * P - below(2), prot = prots[below(5)], value = 1 + below(100), op = below(16);
	if (op == 0) printf("brk %ld\n", raw_brk(B + below(PAGES * P)) - B);
	else if (op < 4) show("mmap", mmap(p, size, prot, (op == 3 ? SHARED : ANON) | (value % 4 ? MAP_FIXED : MAP_FIXED_NOREPLACE), -1, 0) != p);
	else if (op == 4) show("munmap", munmap(p, size));
	else if (op == 5) show("mprotect", mprotect(p, size, prot));
	else if (op == 6) show("madvise", madvise(p, size, MADV_DONTNEED));
	else if (op == 7 && touch(p, 0) != -(SIGSEGV * 10 + SEGV_MAPERR)) /* one page: which pages share a region is Linux's own affair */
		show("mremap", mremap(p, P, value % 2 ? P : 2 * P, MREMAP_MAYMOVE | MREMAP_FIXED, to) != to);
	else if (op == 8) madvise(p, size, PAGEOUT);
	else if (op == 9 && depth < 2 && value < 30) CHECK(STATUS(for (int i = 0; i < 20; i++) step(depth + 1)) == 0);
	else printf("touch %d\n", touch(p, op % 2 ? value : 0));
}

int main(int argc, char **argv) {
	CHECK(argc == 3);
	setvbuf(stdout, 0, _IONBF, 0);
	random_state = atol(argv[1]);
	B = (char *)(((uintptr_t)sbrk(0) + P - 1) & -P);
	CHECK(moves(B));
	handle(SIGSEGV, escape, 0), handle(SIGBUS, escape, 0);
	for (long n = atol(argv[2]); n > 0; n--) step(0);
	for (int i = 0; i < PAGES; i++) printf("%d %d\n", touch(window + i * P, 0), touch(B + i * P, 0));
	return 0;
}
