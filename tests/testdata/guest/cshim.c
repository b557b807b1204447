/* Does what tests/memory/dialect_test.go asks, through the C shim. Its twin is testdata/goshim. */
#include "../check.h"
#include "../../../user/libc/c/brk.h"

static void answer(long result, int failed) {
	struct brk_refusal why = brk_last_refusal();
	printf("%ld %d %u %lu %lu %s\n", result, failed ? errno : 0, why.cause, why.asked, why.allowed, brk_why());
}

static void *add_eights(void *sum) {
	for (int i = 0; i < 20000; i++) {
		*(long *)sum += (long)sbrk(8);
		if (i % 1000 == 0) sched_yield();
	}
	return 0;
}

static long race(void) {
	pthread_t threads[2];
	long sums[2] = {0};
	for (int i = 0; i < 2; i++) CHECK(pthread_create(&threads[i], 0, add_eights, &sums[i]) == 0);
	for (int i = 0; i < 2; i++) pthread_join(threads[i], 0);
	return sums[0] + sums[1];
}

/* Our blocks and malloc's, taken in turns, must never overlap. */
static long mix_with_malloc(void) {
	static char *blocks[400];
	for (int i = 0; i < 400; i++) memset(blocks[i] = i % 2 ? malloc(30000) : sbrk(30000), i / 2 + i % 2 * 7, 30000);
	for (int i = 0; i < 400; i++)
		if (blocks[i][0] != (char)(i / 2 + i % 2 * 7) || blocks[i][29999] != blocks[i][0]) return -1;
	return sbrk(0) == raw_brk(0) ? 0 : -1;
}

int main(int argc, char **argv) {
	static char in[256], line[256];
	pid_t holder = 0;
	if (argc > 1) return map(atol(argv[1]), RW, ANON), raise(SIGSTOP);
	setvbuf(stdin, in, _IOFBF, sizeof in), setvbuf(stdout, 0, _IONBF, 0); /* keeps malloc away from the break */
	while (fgets(line, sizeof line, stdin)) {
		char op[16], word[64] = "";
		long a = 0, b = 0, r;
		sscanf(line, "%15s %ld %ld %63s", op, &a, &b, word);
#define IS(name) (!strcmp(op, name))
		if (IS("brk")) r = brk((void *)a);
		else if (IS("sbrk")) r = (long)sbrk(a);
		else if (IS("raw")) r = (long)raw_brk(0);
		else if (IS("max")) r = ulimit(UL_GMEMLIM);
		else if (IS("dialect")) r = brk_set_dialect(word);
		else if (IS("is")) r = !strcmp(brk_dialect(), word);
		else if (IS("limit")) r = (limit(a, b), 0);
		else if (IS("map")) r = (long)mmap((void *)a, P, PROT_READ, (b ? SHARED : ANON) | MAP_FIXED_NOREPLACE, -1, 0);
		else if (IS("unmap")) r = munmap((void *)a, P);
		else if (IS("poke")) r = (poke((char *)a, b), 0);
		else if (IS("peek")) r = peek((char *)a);
		else if (IS("status")) r = status_kb(word) * 1024;
		else if (IS("meminfo")) r = meminfo_kb(word) * 1024;
		else if (IS("overcommit")) r = dprintf(open("/proc/sys/vm/overcommit_memory", O_WRONLY), "%ld\n", a);
		else if (IS("hold")) sprintf(word, "%ld", a), r = waitpid(holder = SPAWN(execl(argv[0], argv[0], word, NULL)), 0, WUNTRACED);
		else if (IS("release")) r = (kill(holder, SIGKILL), waitpid(holder, 0, 0));
		else if (IS("race")) r = race();
		else if (IS("malloc")) r = mix_with_malloc();
		else return 2;
		answer(r, r == -1);
	}
	return 0;
}
