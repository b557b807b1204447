/* That laziness, sharing, swapping and accounting really happen. */
#include "../check.h"

static long vmstat(const char *key) { return figure("/proc/vmstat", key); }

static long faults(void) {
	struct rusage usage;
	getrusage(RUSAGE_SELF, &usage);
	return usage.ru_minflt + usage.ru_majflt;
}

static void growth_is_charged_but_not_resident(void) {
	long charged = meminfo_kb("Committed_AS:"), tables = status_kb("VmPTE:"), resident = status_kb("RssAnon:");
	CHECK(moves(B + 32 * MIB));
	CHECK(status_kb("VmPTE:") - tables == 16 * 4 && meminfo_kb("Committed_AS:") - charged == 32 * 1024 + 16 * 4);
	CHECK(status_kb("RssAnon:") - resident < 16 && moves(B) && meminfo_kb("Committed_AS:") == charged);
}

static void one_touch_is_one_fault(void) {
	CHECK(moves(B + 100 * P));
	long before = faults();
	before = faults();
	for (int i = 0; i < 100; i += 2) poke(B + i * P, 1);
	CHECK(faults() - before == 50 && page_is(B, PRESENT) && !page_is(B + P, PRESENT));
	before = faults();
	poke(B + P, peek(B + P) + 1); /* the read maps the frame of zeros, and the write replaces it */
	CHECK(faults() - before == 2);
}

static void fork_copies_only_what_is_written(void) {
	char *p = memset(map(1000 * P, RW, ANON), 1, 1000 * P);
	long free_kb = meminfo_kb("MemFree:"), copied = vmstat("cow_copied ");
	CHECK(STATUS(CHECK(free_kb - meminfo_kb("MemFree:") < 200); memset(p, 2, 100 * P)) == 0);
	CHECK(vmstat("cow_copied ") - copied >= 100 && vmstat("cow_copied ") - copied < 130 && peek(p) == 1);
}

static void every_kind_of_page_can_be_swapped(void) {
	int fd = open("/tmp/file", O_RDWR | O_CREAT, 0600);
	CHECK(ftruncate(fd, P) == 0);
	char *pages[] = {map(P, RW, ANON), map(P, RW, SHARED), mmap(0, P, RW, MAP_SHARED, fd, 0), shmat(shmget(IPC_PRIVATE, P, 0600), 0, 0)};
	for (int i = 0; i < 4; i++) {
		char *p = pages[i];
		long out = vmstat("pswpout "), in = vmstat("pswpin ");
		poke(p, 9);
		CHECK(madvise(p, P, PAGEOUT) == 0 && vmstat("pswpout ") == out + 1 && !page_is(p, PRESENT) && page_is(p, SWAPPED) == (i == 0));
		CHECK(STATUS(CHECK(peek(p) == 9); poke(p, 10)) == 0 && peek(p) == (i == 0 ? 9 : 10) && vmstat("pswpin ") > in);
	}
}

static void vfork_and_prot_none_cost_nothing(void) {
	long charged = meminfo_kb("Committed_AS:");
	map(100L << 30, PROT_NONE, ANON);
	CHECK(meminfo_kb("Committed_AS:") == charged);
	map((meminfo_kb("CommitLimit:") - charged) * 1024 / 4 * 3, RW, ANON);
	FAILS(fork(), ENOMEM);
	pid_t pid = vfork();
	if (!pid) _exit(0);
	CHECK(status_of(pid) == 0);
}

static void new_pages_hold_nothing_old(void) {
	long size = 40 * MIB;
	CHECK(STATUS(memset(map(size, RW, ANON), 0x5a, size)) == 0);
	long *p = (long *)map(size, RW, ANON), sum = 0;
	for (long i = 0; i < size / 8; i++) sum |= p[i];
	CHECK(sum == 0);
}

static void a_long_call_can_be_killed(void) {
	static struct iovec pieces[1024];
	char *p = map(8 * MIB, RW, ANON);
	for (int i = 0; i < 1024; i++) pieces[i] = (struct iovec){p, 8 * MIB};
	pid_t pid = SPAWN(CHECK(readv(open("/dev/urandom", O_RDONLY), pieces, 1024) > 0));
	nap(20);
	CHECK(kill(pid, SIGINT) == 0 && status_of(pid) == SIGINT);
}

static void a_directory_offset_may_wrap(void) {
	char entries[256];
	CHECK(mkdir("/tmp/far", 0777) == 0 && chdir("/tmp/far") == 0);
	int fd = open(".", O_RDONLY);
	CHECK(lseek(fd, INT64_MAX, SEEK_SET) == INT64_MAX && creat("late", 0600) > 0);
	CHECK(syscall(SYS_getdents64, fd, entries, sizeof entries) == 24 && syscall(SYS_getdents64, fd, entries, sizeof entries) == 0);
}

static void unsupported_is_never_success(void) {
	FAILS(mmap(0, P, RW, ANON | MAP_HUGETLB, -1, 0), ENOMEM); /* as on a Linux that has set none aside */
	FAILS(madvise(B - P, P, MADV_HWPOISON), EINVAL);
	FAILS(syscall(SYS_clone, CLONE_NEWPID | SIGCHLD, 0), EINVAL);
	FAILS(syscall(SYS_mount, 0, 0, 0, 0, 0), ENOSYS);
	FAILS(setuid(5), EPERM);
}

int main(int argc, char **argv) {
	RUN(CASE(growth_is_charged_but_not_resident), CASE(one_touch_is_one_fault),
	    CASE(fork_copies_only_what_is_written), CASE(every_kind_of_page_can_be_swapped),
	    CASE(vfork_and_prot_none_cost_nothing), CASE(new_pages_hold_nothing_old), CASE(a_long_call_can_be_killed),
	    CASE(a_directory_offset_may_wrap), CASE(unsupported_is_never_success));
}
