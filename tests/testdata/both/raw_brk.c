/* The raw brk call, as Linux answers it. Most cases are kinds of fault that
 * other kernels and emulators have shipped. */
#include "../check.h"

static void returns_the_exact_break(void) {
	CHECK(moves(B + 1));
	poke(B + P - 1, 1);
	CHECK(segfaults(B + P));
}

static void refusal_returns_the_old_break(void) {
	CHECK(refused((void *)(1L << 47)) && refused((void *)(1UL << 63)) && refused((void *)-1L));
	CHECK(refused((void *)-P) && refused((void *)P));
}

static void query_changes_nothing(void) {
	CHECK(moves(B + P));
	poke(B, 7);
	CHECK(raw_brk(0) == B + P && peek(B) == 7);
}

static void regrown_page_is_zero(void) {
	CHECK(moves(B + P));
	poke(B, 1);
	CHECK(moves(B) && segfaults(B) && moves(B + P) && peek(B) == 0);
}

static void kept_page_keeps_its_bytes(void) {
	CHECK(moves(B + P));
	poke(B + 100, 9);
	CHECK(moves(B + 100) && moves(B + P) && peek(B + 100) == 9);
}

static void stops_a_page_short_of_a_mapping(void) {
	CHECK(mmap(B + 4 * P, P, RW, ANON | MAP_FIXED, -1, 0) == B + 4 * P);
	CHECK(refused(B + 8 * P) && refused(B + 3 * P + 1) && moves(B + 3 * P));
}

static void grows_past_a_hole(void) {
	CHECK(moves(B + 4 * P) && munmap(B + P, P) == 0 && moves(B + 6 * P));
	poke(B + 5 * P, 1);
	CHECK(segfaults(B + P));
}

static void fork_copies_the_break(void) {
	CHECK(moves(B + P + 5));
	poke(B, 3);
	pid_t pid = fork();
	if (!pid) {
		CHECK(raw_brk(0) == B + P + 5 && peek(B) == 3);
		poke(B, 4);
		_exit(!moves(B));
	}
	CHECK(status_of(pid) == 0 && raw_brk(0) == B + P + 5 && peek(B) == 3);
}

static void data_limit_refuses_growth(void) {
	limit(RLIMIT_DATA, 8 * MIB);
	CHECK(moves(B + 4 * MIB) && refused(B + 9 * MIB));
}

static void growth_is_counted_but_not_resident(void) {
	long data = status_kb("VmData:");
	CHECK(moves(B + 32 * MIB) && status_kb("VmData:") - data == 32 * 1024);
	CHECK(!page_is(B, PRESENT) && !page_is(B + 16 * MIB, PRESENT));
}

static void released_page_gives_efault(void) {
	int fd[2];
	CHECK(pipe(fd) == 0 && moves(B + P));
	poke(B, 1);
	CHECK(moves(B) && write(fd[1], B, 1) == -1 && errno == EFAULT);
}

static void released_page_gives_efault_everywhere(void) {
	int zero = open("/dev/zero", O_RDONLY);
	CHECK(moves(B + 2 * P) && read(zero, B, 2 * P) == 2 * P && moves(B + P));
	CHECK(read(zero, B + P - 10, 20) == 10);
	FAILS(read(zero, B + P, 1), EFAULT);
	FAILS(open(B + P, O_RDONLY), EFAULT);
	FAILS(syscall(SYS_fstat, zero, B + P - 8), EFAULT);
}

static void heap_is_not_executable(void) {
	CHECK(moves(B + P));
	poke(B, (char)0xc3);
	DIES(SIGSEGV, ((void (*)(void))B)());
}

static void keeps_protections_below(void) {
	CHECK(moves(B + 2 * P) && mprotect(B + P, P, PROT_READ) == 0 && moves(B + 4 * P));
	poke(B + 2 * P, 1);
	DIES(SIGSEGV, poke(B + P, 1));
}

static void stops_short_of_every_kind_of_mapping(void) {
	char *at = B + 4 * P;
	int id = shmget(IPC_PRIVATE, P, 0600), fd = open(self, O_RDONLY);
	for (int kind = 0; kind < 4; kind++) {
		if (kind == 0) CHECK(shmat(id, at, 0) == at && shmctl(id, IPC_RMID, 0) == 0);
		if (kind == 1) CHECK(mmap(at, P, PROT_NONE, ANON | MAP_FIXED, -1, 0) == at);
		if (kind == 2) CHECK(mmap(at, P, RW, SHARED | MAP_FIXED, -1, 0) == at);
		if (kind == 3) CHECK(mmap(at, P, PROT_READ, MAP_PRIVATE | MAP_FIXED, fd, 0) == at);
		CHECK(refused(at - P + 1) && moves(at - P) && moves(B));
	}
	CHECK(munmap(at, P) == 0 && moves(at + P));
}

static void shrink_unmaps_whoever_mapped(void) {
	CHECK(moves(B + 4 * P) && mmap(B + 2 * P, P, RW, SHARED | MAP_FIXED, -1, 0) == B + 2 * P);
	CHECK(moves(B + P) && segfaults(B + 2 * P));
}

static void shrink_over_nothing_is_refused(void) {
	CHECK(moves(B + 4 * P) && munmap(B + 2 * P, 2 * P) == 0);
	CHECK(refused(B + 2 * P) && moves(B + 4 * P - 5) && moves(B + P));
}

static void shrink_over_the_limit_is_refused(void) {
	CHECK(moves(B + 16 * MIB));
	limit(RLIMIT_DATA, 8 * MIB);
	CHECK(refused(B + 12 * MIB) && moves(B + MIB));
}

static void data_limit_counts_mappings_to_the_page(void) {
	map(MIB, RW, ANON);
	limit(RLIMIT_DATA, status_kb("VmData:") * 1024 + 3 * P);
	CHECK(refused(B + 3 * P + 1) && moves(B + 3 * P));
	FAILS(mmap(0, P, RW, ANON, -1, 0), ENOMEM);
	FAILS(mprotect(map(P, PROT_READ, ANON), P, RW), ENOMEM);
	map(P, RW, SHARED);
	limit(RLIMIT_DATA, 0);
	map(P, RW, ANON);
}

static void address_space_limit_to_the_page(void) {
	limit(RLIMIT_AS, status_kb("VmSize:") * 1024 + 3 * P);
	CHECK(refused(B + 3 * P + 1) && moves(B + 3 * P));
	FAILS(mmap(0, P, PROT_NONE, ANON, -1, 0), ENOMEM);
}

static void *grow(void *to) { return raw_brk(to); }

static void threads_and_vfork_share_the_break(void) {
	pthread_t thread;
	CHECK(pthread_create(&thread, 0, grow, B + MIB) == 0 && pthread_join(thread, 0) == 0 && raw_brk(0) == B + MIB);
	if (!vfork()) raw_brk(B + 2 * MIB), _exit(0);
	CHECK(raw_brk(0) == B + 2 * MIB);
}

static void exec_resets_and_failed_exec_keeps(void) {
	CHECK(moves(B + 8 * MIB));
	poke(B, 5);
	FAILS(execl("/no/such/file", "x", NULL), ENOENT);
	CHECK(raw_brk(0) == B + 8 * MIB && peek(B) == 5);
	CHECK(STATUS(execl(self, self, "--small-heap", NULL)) == 42 << 8);
}

static void changes_only_three_registers(void) {
	register long r8 __asm__("r8") = 8, r9 __asm__("r9") = 9, r10 __asm__("r10") = 10;
	long ax = SYS_brk, di = (long)B + P, si = 2, dx = 3;
	double x = 1.5;
	__asm__ volatile("syscall" : "+a"(ax), "+D"(di), "+S"(si), "+d"(dx), "+r"(r8), "+r"(r9), "+r"(r10), "+x"(x) : : "rcx", "r11");
	CHECK(ax == (long)B + P && di == ax && si == 2 && dx == 3 && r8 == 8 && r9 == 9 && r10 == 10 && x == 1.5);
}

int main(int argc, char **argv) {
	if (argc > 1 && !strcmp(argv[1], "--small-heap")) return status_kb("VmData:") < 4096 ? 42 : 1;
	RUN(CASE(returns_the_exact_break), CASE(refusal_returns_the_old_break), CASE(query_changes_nothing),
	    CASE(regrown_page_is_zero), CASE(kept_page_keeps_its_bytes), CASE(stops_a_page_short_of_a_mapping),
	    CASE(grows_past_a_hole), CASE(fork_copies_the_break), CASE(data_limit_refuses_growth),
	    CASE(growth_is_counted_but_not_resident), CASE(released_page_gives_efault),
	    CASE(released_page_gives_efault_everywhere), CASE(heap_is_not_executable), CASE(keeps_protections_below),
	    CASE(stops_short_of_every_kind_of_mapping), CASE(shrink_unmaps_whoever_mapped),
	    CASE(shrink_over_nothing_is_refused), CASE(shrink_over_the_limit_is_refused),
	    CASE(data_limit_counts_mappings_to_the_page), CASE(address_space_limit_to_the_page),
	    CASE(threads_and_vfork_share_the_break), CASE(exec_resets_and_failed_exec_keeps),
	    CASE(changes_only_three_registers));
}
