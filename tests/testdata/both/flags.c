/* The flags of mmap and mprotect, stacks, locked pages, and advice. */
#include "../check.h"

#define FAR ((char *)(1L << 40))
#define MMAP_FAILS(error, ...) FAILS(mmap(__VA_ARGS__), error)

static int scratch_file(long size) {
	int fd = memfd_create("flags", 0);
	CHECK(fd >= 0 && ftruncate(fd, size) == 0);
	return fd;
}

/* smaps reads a figure of the region that starts at p. */
static long smaps(const char *p, const char *key) {
	static char text[1 << 17];
	char start[32];
	int fd = open("/proc/self/smaps", O_RDONLY);
	long size = 0;
	for (long n; (n = read(fd, text + size, 1000)) > 0;) size += n;
	close(fd), text[size] = 0;
	sprintf(start, "\n%lx-", (long)p);
	CHECK(strstr(text, start) && strstr(strstr(text, start), key));
	return atol(strstr(strstr(text, start), key) + strlen(key));
}

static int resident(char *p) {
	unsigned char in;
	CHECK(mincore(p, P, &in) == 0);
	return in & 1;
}

static void unknown_flags_are_ignored(void) {
	const int unknown = 0x4000000, fd = scratch_file(P);
	map(P, RW | 0x100, ANON | unknown);
	CHECK(mmap(0, P, RW, MAP_SHARED | unknown, fd, 0) != MAP_FAILED && mmap(0, P, RW, MAP_SHARED_VALIDATE, fd, 0) != MAP_FAILED);
	MMAP_FAILS(EOPNOTSUPP, 0, P, RW, MAP_SHARED_VALIDATE | 0x200, fd, 0);
	MMAP_FAILS(EOPNOTSUPP, 0, P, RW, MAP_SHARED_VALIDATE | MAP_SYNC, fd, 0);
	MMAP_FAILS(EINVAL, 0, P, RW, MAP_SHARED_VALIDATE | MAP_ANONYMOUS, -1, 0);
	MMAP_FAILS(EINVAL, 0, P, RW, MAP_PRIVATE | MAP_HUGETLB, fd, 0);
	CHECK(mprotect(map(P, RW, ANON), P, PROT_READ | 8) == 0); /* PROT_SEM */
}

static void errors_come_in_order(void) {
	char *taken = map(P, RW, ANON);
	int write_only = open("/dev/null", O_WRONLY);
	MMAP_FAILS(EBADF, 0, 0, RW, 0, 99, 0);
	MMAP_FAILS(EINVAL, 0, 0, RW, MAP_PRIVATE, write_only, 0);
	MMAP_FAILS(ENOMEM, 0, 1L << 60, RW, 0, write_only, 0);
	MMAP_FAILS(EEXIST, taken, P, RW, MAP_PRIVATE | MAP_FIXED_NOREPLACE, write_only, 0);
	MMAP_FAILS(EINVAL, 0, P, RW, 0, write_only, 0);
	MMAP_FAILS(EACCES, 0, P, RW, MAP_PRIVATE, write_only, 0);
	FAILS(mprotect(taken, 0, PROT_GROWSDOWN | PROT_GROWSUP), EINVAL);
	CHECK(mprotect(taken, 0, 0x100) == 0);
	FAILS(mprotect(FAR, P, 0x100), EINVAL);
	FAILS(madvise(FAR, P, 999), EINVAL);
	FAILS(madvise(taken, -P, MADV_NORMAL), EINVAL);
}

static void low_and_populated(void) {
	char *first = map(32 * P, RW, ANON | MAP_32BIT), *second = map(P, RW, ANON | MAP_32BIT | MAP_POPULATE);
	CHECK((uintptr_t)first + 32 * P <= 1L << 31 && (uintptr_t)second < 1L << 31 && (second < first || second >= first + 32 * P));
	CHECK(page_is(second, PRESENT) && page_is(second, EXCLUSIVE));
	CHECK(!page_is(map(P, RW, ANON | MAP_POPULATE | MAP_NONBLOCK), PRESENT));
	MMAP_FAILS(ENOMEM, 0, 2L << 30, PROT_NONE, ANON | MAP_32BIT, -1, 0);
}

static __attribute__((noinline)) int descend(char *floor) {
	volatile char frame[1024];
	frame[0] = 1;
	return (char *)frame < floor ? 0 : descend(floor) + frame[0];
}

static void stacks_and_their_gaps(void) {
	char *guard = (char *)((uintptr_t)__builtin_frame_address(0) & -P) - 2 * MIB;
	CHECK(mmap(guard, P, PROT_READ, ANON | MAP_FIXED_NOREPLACE, -1, 0) == guard);
	DIES(SIGSEGV, descend(guard + 4 * P));
	CHECK(mprotect(guard, P, PROT_NONE) == 0 && descend(guard + 4 * P) > 0);

	CHECK(mmap(FAR, 2 * P, RW, ANON | MAP_GROWSDOWN, -1, 0) == FAR);
	poke(FAR - 1, 1);
	CHECK(mprotect(FAR, P, PROT_READ | PROT_GROWSDOWN) == 0);
	DIES(SIGSEGV, poke(FAR - 1, 1));
	poke(FAR + P, 1);
	FAILS(mprotect(map(P, RW, ANON), P, PROT_READ | PROT_GROWSDOWN), EINVAL);
	FAILS(mprotect(FAR, P, PROT_READ | PROT_GROWSUP), EINVAL);
	MMAP_FAILS(EINVAL, 0, P, RW, SHARED | MAP_GROWSDOWN, -1, 0);
	MMAP_FAILS(EINVAL, 0, P, RW, MAP_PRIVATE | MAP_GROWSDOWN, scratch_file(P), 0);
}

static void pieces_join_again(void) {
	CHECK(mmap(FAR, 4 * P, RW, ANON, -1, 0) == FAR);
	poke(FAR, 1);
	CHECK(mprotect(FAR + 2 * P, 2 * P, PROT_NONE) == 0 && mprotect(FAR, 2 * P, PROT_READ) == 0 && mprotect(FAR + 2 * P, 2 * P, PROT_READ) == 0);
	CHECK(mlock(FAR, P) == 0 && smaps(FAR, "Size:") == 4 && munlock(FAR, P) == 0 && smaps(FAR, "Size:") == 16);
	char *moved = mremap(FAR, 4 * P, 8 * P, MREMAP_MAYMOVE);
	CHECK(moved != MAP_FAILED && peek(moved) == 1);
}

static void locked_pages(void) {
	char *p = mmap(FAR, 4 * P, RW, ANON, -1, 0);
	CHECK(mlock(p + 1, P) == 0 && resident(p) && resident(p + P) && !resident(p + 2 * P) && status_kb("VmLck:") == 8);
	CHECK(smaps(p, "Locked:") == 8 && STATUS(_exit(status_kb("VmLck:"))) == 0);
	FAILS(madvise(p, P, PAGEOUT), EINVAL);
	FAILS(madvise(p, P, MADV_DONTNEED), EINVAL);
	FAILS(msync(p, P, MS_INVALIDATE), EBUSY);
	CHECK(mlock2(p + 2 * P, P, MLOCK_ONFAULT) == 0 && !resident(p + 2 * P) && status_kb("VmLck:") == 12);
	FAILS(mlock(p + 3 * P, 2 * P), ENOMEM);
	FAILS(munlock(p - P, P), ENOMEM);
	FAILS(syscall(SYS_mlock2, p, P, 2), EINVAL);
	CHECK(munmap(p, 4 * P) == 0 && status_kb("VmLck:") == 0);
	p = map(P, RW, ANON | MAP_LOCKED);
	CHECK(resident(p) && (p = mremap(p, P, 3 * P, MREMAP_MAYMOVE)) != MAP_FAILED && resident(p + 2 * P) && status_kb("VmLck:") == 12);
}

static void locking_everything(void) {
	FAILS(mlockall(0), EINVAL);
	FAILS(mlockall(MCL_ONFAULT), EINVAL);
	CHECK(mlockall(MCL_FUTURE) == 0 && status_kb("VmLck:") == 0);
	CHECK(moves(B + 2 * P) && resident(B + P) && resident(map(P, RW, ANON)) && status_kb("VmLck:") == 12);
	CHECK(STATUS(_exit(resident(map(P, RW, ANON)))) == 0);
	CHECK(moves(B) && status_kb("VmLck:") == 4);
	CHECK(munlockall() == 0 && status_kb("VmLck:") == 0);
	char *before = map(P, RW, ANON);
	CHECK(!resident(before) && mlockall(MCL_CURRENT) == 0 && resident(before) && !resident(map(P, RW, ANON)));
}

static void advice_about_forks(void) {
	char *p = map(3 * P, RW, ANON);
	memset(p, 7, 3 * P);
	CHECK(madvise(p, P, MADV_DONTFORK) == 0 && madvise(p + P, P, MADV_WIPEONFORK) == 0);
	CHECK(segfaults(p) && STATUS(_exit(peek(p + P) * 10 + peek(p + 2 * P))) == 7 << 8 && peek(p + P) == 7);
	CHECK(madvise(p, 2 * P, MADV_DOFORK) == 0 && madvise(p, 2 * P, MADV_KEEPONFORK) == 0);
	CHECK(STATUS(_exit(peek(p) + peek(p + P))) == 14 << 8);
	FAILS(madvise(map(P, RW, SHARED), P, MADV_WIPEONFORK), EINVAL);
}

static void advice_about_contents(void) {
	int fd = scratch_file(3 * P);
	char *shared = mmap(0, 4 * P, RW, MAP_SHARED, fd, 0), *private = mmap(0, P, RW, MAP_PRIVATE, fd, 0), *p = map(2 * P, RW, ANON);
	memset(shared, 7, 3 * P);
	CHECK(madvise(shared + P, P, MADV_REMOVE) == 0 && peek(shared + P) == 0 && peek(shared + P - 1) == 7 && peek(shared + 2 * P) == 7);
	FAILS(madvise(private, P, MADV_REMOVE), EACCES);
	FAILS(madvise(p, P, MADV_REMOVE), EINVAL);
	FAILS(madvise(private, P, MADV_FREE), EINVAL);
	CHECK(madvise(p, P, 23) == 0 && page_is(p, EXCLUSIVE) && !resident(p + P)); /* MADV_POPULATE_WRITE */
	FAILS(madvise(map(P, PROT_READ, ANON), P, 23), EINVAL);
	FAILS(madvise(shared + 3 * P, P, 22), EFAULT); /* MADV_POPULATE_READ, past the file's end */
}

static void smaps_counts_sharing(void) {
	char *p = mmap(FAR, 8 * P, RW, ANON, -1, 0);
	memset(p, 1, 4 * P);
	CHECK(smaps(p, "Size:") == 32 && smaps(p, "Rss:") == 16 && smaps(p, "Private_Dirty:") == 16 && smaps(p, "Anonymous:") == 16);
	CHECK(STATUS(poke(p, 2); CHECK(smaps(p, "Shared_Dirty:") == 12 && smaps(p, "Private_Dirty:") == 4 && smaps(p, "Pss:") == 10)) == 0);
	CHECK(!strncmp(slurp("/proc/swaps"), "Filename", 8));
}

static void a_store_changes_the_files_time(void) {
	struct stat st;
	int fd = scratch_file(P);
	for (int written = 0; written < 2; written++) {
		char *p = mmap(0, P, RW, MAP_SHARED, fd, 0);
		CHECK(futimens(fd, (struct timespec[]){{1000, 0}, {1000, 0}}) == 0);
		written ? poke(p, 1) : (void)peek(p);
		CHECK(msync(p, P, MS_SYNC) == 0 && fstat(fd, &st) == 0 && (st.st_mtime > 1000) == written && munmap(p, P) == 0);
	}
}

int main(int argc, char **argv) {
	RUN(CASE(unknown_flags_are_ignored), CASE(errors_come_in_order), CASE(low_and_populated),
	    CASE(stacks_and_their_gaps), CASE(pieces_join_again), CASE(locked_pages), CASE(locking_everything), CASE(advice_about_forks),
	    CASE(advice_about_contents), CASE(smaps_counts_sharing), CASE(a_store_changes_the_files_time));
}
