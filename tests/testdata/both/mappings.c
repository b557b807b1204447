/* mmap and its relatives. */
#include "../check.h"

static int scratch_file(long size) {
	int fd = open("mapped", O_RDWR | O_CREAT | O_TRUNC, 0600);
	CHECK(fd >= 0 && unlink("mapped") == 0 && ftruncate(fd, size) == 0);
	return fd;
}

static void bad_arguments(void) {
	char *p = map(2 * P, RW, ANON);
	FAILS(mmap(0, 0, RW, ANON, -1, 0), EINVAL);
	FAILS(mmap(0, -1L, RW, ANON, -1, 0), ENOMEM);
	FAILS(mmap(0, 1L << 47, PROT_NONE, ANON, -1, 0), ENOMEM);
	FAILS(mmap(0, P, RW, MAP_ANONYMOUS, -1, 0), EINVAL);
	FAILS(mmap(p + 1, P, RW, ANON | MAP_FIXED, -1, 0), EINVAL);
	FAILS(mmap((void *)(1UL << 63), P, RW, ANON | MAP_FIXED, -1, 0), ENOMEM);
	FAILS(mmap(p, P, RW, ANON | MAP_FIXED_NOREPLACE, -1, 0), EEXIST);
	FAILS(mmap(0, P, RW, MAP_PRIVATE, 99, 0), EBADF);
	FAILS(munmap(p + 1, P), EINVAL);
	FAILS(munmap(p, 0), EINVAL);
	FAILS(munmap(p, -P), EINVAL);
	FAILS(mprotect(p + 1, P, RW), EINVAL);
	FAILS(mprotect(p, -P, RW), ENOMEM);
	FAILS(mprotect(p, P, 0x100), EINVAL);
	FAILS(madvise(p, P, 12345), EINVAL);
	FAILS(msync(p, P, MS_SYNC | MS_ASYNC), EINVAL);
	CHECK(munmap(p + P, P) == 0 && munmap(p + P, P) == 0 && mprotect(p, 0, 0) == 0 && msync(p, P, MS_SYNC) == 0);
	FAILS(mprotect(p, 2 * P, RW), ENOMEM);
	FAILS(madvise(p, 2 * P, MADV_DONTNEED), ENOMEM);
	FAILS(msync(p, 2 * P, MS_SYNC), ENOMEM);
	FAILS(mincore(p, 2 * P, (unsigned char *)p), ENOMEM);
	FAILS(mincore(p, P, BAD), EFAULT);
}

static void file_permissions(void) {
	int ro = open(self, O_RDONLY), fd[2];
	FAILS(mmap(0, P, RW, MAP_SHARED, ro, 0), EACCES);
	FAILS(mprotect(mmap(0, P, PROT_READ, MAP_SHARED, ro, 0), P, RW), EACCES);
	CHECK(pipe(fd) == 0);
	FAILS(mmap(0, P, PROT_READ, MAP_PRIVATE, fd[0], 0), ENODEV);
	FAILS(mmap(0, P, PROT_READ, MAP_PRIVATE, fd[1], 0), EACCES);
	poke(mmap(0, P, RW, MAP_PRIVATE, ro, 0), 1);
	poke(mmap(0, P, RW, MAP_SHARED, open("/dev/zero", O_RDWR), 0), 1);
}

static void protection_comes_and_goes(void) {
	char *p = map(3 * P, RW, ANON);
	memset(p, 7, 3 * P);
	CHECK(mprotect(p + P, P, PROT_NONE) == 0 && segfaults(p + P) && peek(p + P - 1) == 7 && peek(p + 2 * P) == 7);
	FAILS(open(p + P, O_RDONLY), EFAULT);
	CHECK(mprotect(p + P, P, PROT_READ) == 0 && peek(p + P) == 7);
	DIES(SIGSEGV, poke(p + P, 1));
	poke(p, (char)0xc3);
	CHECK(mprotect(p, P, PROT_READ | PROT_EXEC) == 0);
	((void (*)(void))p)();
}

static void private_and_shared_across_fork(void) {
	char *mine = map(P, RW, ANON), *ours = map(2 * P, RW, SHARED);
	*mine = *ours = 1;
	CHECK(STATUS(CHECK(*mine == 1 && !page_is(mine, EXCLUSIVE)); poke(mine, 2); CHECK(page_is(mine, EXCLUSIVE)); *ours = ours[P] = 2) == 0);
	CHECK(peek(mine) == 1 && peek(ours) == 2 && peek(ours + P) == 2);
}

static void file_views_agree(void) {
	int fd = scratch_file(P + 10);
	char *shared = mmap(0, 3 * P, RW, MAP_SHARED, fd, 0), *private = mmap(0, P, RW, MAP_PRIVATE, fd, P), c;
	CHECK(pwrite(fd, "a", 1, P) == 1 && peek(shared + P) == 'a' && peek(private) == 'a' && page_is(private, IN_FILE));
	poke(private, 'p'), poke(shared + P, 's');
	CHECK(pread(fd, &c, 1, P) == 1 && c == 's' && peek(private) == 'p' && peek(shared + 2 * P - 1) == 0);
	CHECK(madvise(private, P, MADV_DONTNEED) == 0 && peek(private) == 's');
	DIES(SIGBUS, peek(shared + 2 * P));
	FAILS(pwrite(fd, shared + 2 * P, 1, 0), EFAULT);
	CHECK(ftruncate(fd, P) == 0 && close(fd) == 0 && peek(shared) == 0);
	DIES(SIGBUS, peek(shared + P));
	DIES(SIGBUS, peek(private));
}

static void dontneed_and_mincore(void) {
	char *p = map(3 * P, RW, ANON), *s = map(P, RW, SHARED);
	unsigned char in[3];
	poke(p, 1), poke(p + 2 * P, 1), poke(s, 1);
	CHECK(mincore(p, 3 * P, in) == 0 && !memcmp(in, "\1\0\1", 3));
	CHECK(madvise(p, P, MADV_DONTNEED) == 0 && madvise(s, P, MADV_DONTNEED) == 0);
	CHECK(mincore(p, 3 * P, in) == 0 && !memcmp(in, "\0\0\1", 3) && peek(p) == 0 && peek(s) == 1);
	CHECK(page_is(map(P, RW, ANON | MAP_POPULATE), PRESENT));
}

static void remap(void) {
	char *p = map(8 * P, RW, ANON), *q;
	poke(p, 1), poke(p + P, 2);
	CHECK(mremap(p, 8 * P, 2 * P, 0) == p && segfaults(p + 2 * P) && mremap(p, 2 * P, 4 * P, 0) == p && peek(p + 3 * P) == 0);
	FAILS(mremap(p, 2 * P, 3 * P, 0), ENOMEM);
	FAILS(mremap(p, 5 * P, 6 * P, MREMAP_MAYMOVE), EFAULT);
	FAILS(mremap(p + 5 * P, P, 2 * P, MREMAP_MAYMOVE), EFAULT);
	FAILS(mremap(p, P, 0, 0), EINVAL);
	FAILS(mremap(p, 0, P, MREMAP_MAYMOVE), EINVAL);
	FAILS(mremap(p, 2 * P, 2 * P, MREMAP_MAYMOVE | MREMAP_FIXED, p + P), EINVAL);
	CHECK(STATUS(q = mremap(p, 2 * P, 64 * P, MREMAP_MAYMOVE); CHECK(q != p && peek(q + P) == 2 && segfaults(p)); poke(q, 9)) == 0);
	q = map(4 * P, PROT_READ, ANON);
	CHECK(mremap(p, 2 * P, P, MREMAP_MAYMOVE | MREMAP_FIXED, q) == q && peek(q) == 1 && segfaults(p + P));
	p = map(P, RW, SHARED), q = mremap(p, 0, P, MREMAP_MAYMOVE);
	poke(p, 4);
	CHECK(q != p && peek(q) == 4);
}

static void system_v(void) {
	struct shmid_ds ds;
	key_t key = 0x7d000000 | getpid();
	FAILS(shmget(key, P, 0600), ENOENT);
	FAILS(shmget(IPC_PRIVATE, 0, 0600), EINVAL);
	int id = shmget(key, P + 1, IPC_CREAT | 0600);
	char *a = shmat(id, 0, 0), *b = shmat(id, 0, SHM_RDONLY);
	int again = shmget(key, P, 0), exclusive = shmget(key, P, IPC_CREAT | IPC_EXCL), larger = shmget(key, 3 * P, 0);
	CHECK(shmctl(id, IPC_RMID, 0) == 0 && again == id && exclusive == -1 && larger == -1);
	CHECK(STATUS(poke(a + P, 6)) == 0 && peek(b + P) == 6);
	DIES(SIGSEGV, poke(b, 1));
	CHECK(shmctl(id, IPC_STAT, &ds) == 0 && ds.shm_nattch == 2 && ds.shm_segsz == P + 1 && ds.shm_cpid == getpid());
	FAILS(shmget(key, P, 0), ENOENT);
	FAILS(shmat(id, a, 0), EINVAL);
	FAILS(shmdt(a + P), EINVAL);
	CHECK(shmdt(a) == 0 && segfaults(a) && shmdt(b) == 0);
	FAILS(shmctl(id, IPC_STAT, &ds), EINVAL);
}

static int recurse(long depth) {
	volatile char frame[1024] = {1};
	return depth ? recurse(depth - 1) + frame[0] : 0;
}

static void stack_grows_to_its_limit(void) {
	limit(RLIMIT_STACK, 4 * MIB);
	CHECK(recurse(3000) == 3000 && status_kb("VmStk:") > 3000);
	DIES(SIGSEGV, recurse(5000));
}

static void proc_files(void) {
	char *p = map(3 * P, PROT_NONE, ANON), line[128], exe[4096] = "";
	long size, start_brk;
	CHECK(mprotect(p + P, P, PROT_READ | PROT_EXEC) == 0 && moves(B + P));
	sprintf(line, "%lx-%lx r-xp 00000000 00:00 0 \n", (long)p + P, (long)p + 2 * P);
	char *maps = slurp("/proc/self/maps"), *heap = strstr(maps, " [heap]\n"), *start = heap;
	CHECK(strstr(maps, line) && heap && strstr(maps, " [stack]\n"));
	while (start[-1] != '\n') start--;
	sprintf(line, "-%08lx rw-p ", (long)B + P);
	CHECK(heap - start == 72 && strstr(maps, line));
	CHECK(sscanf(slurp("/proc/self/statm"), "%ld", &size) == 1 && size * 4 == status_kb("VmSize:"));
	char *field = slurp("/proc/self/stat");
	CHECK(atoi(field) == getpid() && strstr(field, " (mappings) R "));
	for (int i = 1; i < 47; i++) field = strchr(field, ' ') + 1;
	CHECK((start_brk = atol(field)) <= (long)B && start_brk > (long)B - MIB);
	CHECK(status_kb("PPid:") == getppid() && !strcmp(slurp("/proc/self/cmdline"), self));
	CHECK(readlink("/proc/self/exe", exe, sizeof exe) > 0 && !strcmp(exe, self));
	limit(RLIMIT_DATA, 123456789);
	CHECK(strstr(slurp("/proc/self/limits"), "\nMax data size             123456789            unlimited            bytes     \n"));
	CHECK(meminfo_kb("CommitLimit:") > 0 && meminfo_kb("Committed_AS:") > 0 && figure("/proc/vmstat", "\npgfault ") > 0);
}

int main(int argc, char **argv) {
	RUN(CASE(bad_arguments), CASE(file_permissions), CASE(protection_comes_and_goes),
	    CASE(private_and_shared_across_fork), CASE(file_views_agree), CASE(dontneed_and_mincore), CASE(remap),
	    CASE(system_v), CASE(stack_grows_to_its_limit), CASE(proc_files));
}
