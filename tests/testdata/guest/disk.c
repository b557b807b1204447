/* The file system on /disk, under pressure. Each case removes its files, except for the last. */
#include "../check.h"
#include <sys/statfs.h>

static long chunk[16 * P / sizeof(long)];

static long free_bytes(void) {
	struct statfs s;
	CHECK(statfs("/disk", &s) == 0);
	return s.f_bfree * s.f_bsize;
}

static long parameter(const char *name) { CHECK(getenv(name)); return atol(getenv(name)); }

/* Each word of a file holds its own offset, plus the file's key. */
static long write_words(int fd, long key, long offset, long size) {
	for (long i = 0; i < size / 8; i++) chunk[i] = key + offset + 8 * i;
	return pwrite(fd, chunk, size, offset);
}

static void check_words(int fd, long key, long size) {
	for (long offset = 0, n; offset < size; offset += n) {
		CHECK((n = pread(fd, chunk, sizeof chunk, offset)) > 0);
		for (long i = 0; i < n / 8; i++) CHECK(chunk[i] == key + offset + 8 * i);
	}
}

static int new_file(const char *name) {
	int fd = open(name, O_CREAT | O_RDWR | O_TRUNC, 0755);
	CHECK(fd >= 0);
	return fd;
}

static void large_file(void) {
	long size = parameter("MIB") * MIB, committed = meminfo_kb("Committed_AS:"), before = free_bytes();
	int fd = new_file("/disk/large");
	for (long offset = 0; offset < size; offset += sizeof chunk) CHECK(write_words(fd, 1, offset, sizeof chunk) == sizeof chunk);
	check_words(fd, 1, size);
	CHECK((meminfo_kb("Committed_AS:") - committed) * 1024 < size / 100); /* only page tables */

	long *p = mmap(0, 24 * MIB, RW, MAP_SHARED, fd, 0);
	for (long i = 0; i < 24 * MIB / 8; i += P / 8) p[i]++;
	for (long i = 0; i < 24 * MIB / 8; i += P / 8) p[i]--;
	CHECK(pread(fd, p, 4 * MIB, 0) == 4 * MIB && munmap(p, 24 * MIB) == 0);
	check_words(fd, 1, 24 * MIB);
	CHECK(unlink("/disk/large") == 0 && free_bytes() < before - size && close(fd) == 0 && free_bytes() == before);
}

static void many_files(void) {
	long files = parameter("FILES"), seen = 0;
	char name[32];
	double start = now(), tenth = 0;
	CHECK(mkdir("/disk/many", 0755) == 0 && chdir("/disk/many") == 0);
	for (long i = 0; i < files; i++) {
		sprintf(name, "file%ld", i);
		int fd = new_file(name);
		CHECK(write_words(fd, i, 0, 16) == 16 && close(fd) == 0);
		if (i == files / 10) tenth = now() - start;
	}
	printf("%ld files: %.2f s, and %.2f s for the first tenth\n", files, now() - start, tenth);
	DIR *dir = opendir(".");
	for (struct dirent *e; (e = readdir(dir));) {
		if (e->d_name[0] == '.') continue;
		int fd = open(e->d_name, O_RDONLY);
		check_words(fd, atol(e->d_name + 4), 16);
		CHECK(close(fd) == 0 && unlink(e->d_name) == 0);
		seen++;
	}
	CHECK(seen == files && rmdir("/disk/many") == 0);
}

static void full_disk(void) {
	long before = free_bytes(), size = 0, n;
	int fd = new_file("/disk/full"), sparse = new_file("/disk/sparse");
	while ((n = write_words(fd, 2, size, 8 * (1 + below(4000)))) > 0) size += n;
	CHECK(errno == ENOSPC && size > before * 0.98 && fsync(fd) == 0);
	CHECK(write_words(fd, 2, 5 * P, 9 * P) == 9 * P && fsync(fd) == 0); /* overwriting needs no space */
	CHECK(ftruncate(sparse, MIB) == 0);
	char *p = mmap(0, MIB, RW, MAP_SHARED, sparse, 0);
	DIES(SIGBUS, for (long at = 0; at < MIB; at += P) poke(p + at, 1));
	CHECK(lseek(fd, 0, SEEK_END) == size);
	check_words(fd, 2, size);
	CHECK(ftruncate(fd, size - 2 * MIB) == 0);
	for (long at = 0; at < MIB; at += P) poke(p + at, 1);
	CHECK(munmap(p, MIB) == 0 && close(fd) == 0 && close(sparse) == 0);
	CHECK(unlink("/disk/full") == 0 && unlink("/disk/sparse") == 0 && free_bytes() == before);
}

/* Strict mode's guarantee holds while the page cache is as dirty as it can be. */
static void all_memory_committed(void) {
	int fd = new_file("/disk/dirty");
	CHECK(ftruncate(fd, 8 * MIB) == 0);
	char *start = sbrk(0);
	while (sbrk(16 * P) != (void *)-1) {}
	for (long at = 0, size = (char *)sbrk(0) - start; at < size; at += P) {
		CHECK(write_words(fd, 3, at % (8 * MIB), P) == P);
		poke(start + at, 1);
	}
	CHECK(brk(start) == 0 && unlink("/disk/dirty") == 0);
}

/* The page tables of cached files are charged, but closed files must not use up the commit limit. */
static void closed_sparse_files(void) {
	long committed = meminfo_kb("Committed_AS:");
	char name[32];
	for (int i = 0; i < 100; i++) {
		sprintf(name, "/disk/sparse%d", i);
		int fd = new_file(name);
		CHECK(write_words(fd, i, 500 * MIB, 8) == 8 && close(fd) == 0);
	}
	CHECK(meminfo_kb("Committed_AS:") - committed < meminfo_kb("MemTotal:") / 32);
	for (long i = 0, word; i < 100; i++) {
		sprintf(name, "/disk/sparse%ld", i);
		int fd = open(name, O_RDONLY);
		CHECK(pread(fd, &word, 8, 500 * MIB) == 8 && word == i + 500 * MIB && close(fd) == 0 && unlink(name) == 0);
	}
}

/* A page that has been written back is read-only again, whatever has happened to its mapping, so no store is missed. */
static void mappings_stay_coherent(void) {
	int fd = new_file("/disk/mapped");
	CHECK(ftruncate(fd, 64 * P) == 0);
	char *p = mmap(0, 64 * P, RW, MAP_SHARED, fd, 0);
	for (int round = 1; round <= 4; round++) {
		for (long at = 0; at < 64 * P; at += P) CHECK(peek(p + at) == round - 1);
		if (round == 1) CHECK(mprotect(p, 64 * P, PROT_READ) == 0 && mprotect(p, 64 * P, RW) == 0);
		if (round == 2) p = mremap(p, 64 * P, 64 * P, MREMAP_MAYMOVE | MREMAP_FIXED, map(64 * P, RW, ANON));
		if (round == 3) CHECK(mlock(p, 64 * P) == 0 && munlock(p, 64 * P) == 0);
		if (round == 4) CHECK(STATUS(memset(p, round, 64 * P)) == 0);
		else memset(p, round, 64 * P);
		CHECK(fsync(fd) == 0 && peek(p) == round && madvise(p, 64 * P, PAGEOUT) == 0 && !page_is(p, PRESENT));
	}
	CHECK(peek(p + 63 * P) == 4 && unlink("/disk/mapped") == 0);
}

static void a_directory_larger_than_any_buffer(void) {
	enum { NAMES = 1200, ENTRY = 272, DOTS = 48 };
	char name[256], *buffer = map(MIB, RW, ANON);
	CHECK(mkdir("/disk/wide", 0755) == 0 && chdir("/disk/wide") == 0 && close(new_file("../target")) == 0);
	for (int i = 0; i < NAMES; i++) CHECK(sprintf(name, "%0250d", i) && link("../target", name) == 0);
	long total = 0, n;
	for (int fd = open(".", O_RDONLY); (n = syscall(SYS_getdents64, fd, buffer, MIB)) > 0;) total += n;
	CHECK(n == 0 && total == DOTS + NAMES * ENTRY);
	for (int i = 0; i < NAMES; i++) CHECK(sprintf(name, "%0250d", i) && unlink(name) == 0);
	CHECK(unlink("../target") == 0 && rmdir("/disk/wide") == 0);
}

static void other_file_systems(void) {
	int fd = new_file("/disk/one");
	FAILS(rename("/disk/one", "/tmp/one"), EXDEV);
	FAILS(link("/disk/one", "/tmp/one"), EXDEV);
	FAILS(rmdir("/disk"), EBUSY);
	FAILS(rename("/disk", "/other"), EBUSY);
	FAILS(fallocate(fd, 0, 0, P), EOPNOTSUPP);
	CHECK(symlink("/disk/../disk/one", "/tmp/link") == 0 && access("/tmp/link", F_OK) == 0 && unlink("/tmp/link") == 0);

	char name[32];
	sprintf(name, "/proc/self/fd/%d", open("/disk", O_TMPFILE | O_RDWR, 0600));
	CHECK(unlink("/disk/one") == 0 && linkat(AT_FDCWD, name, AT_FDCWD, "/disk/one", AT_SYMLINK_FOLLOW) == 0 && unlink("/disk/one") == 0);

	CHECK(mkfifo("/disk/fifo", 0600) == 0);
	pid_t pid = SPAWN(CHECK(write(open("/disk/fifo", O_WRONLY), "x", 1) == 1));
	CHECK(read(open("/disk/fifo", O_RDONLY), name, 1) == 1 && status_of(pid) == 0 && unlink("/disk/fifo") == 0);
}

/* Whatever a page of a shared file holds, a word of it is zero or is its own offset. */
static void disturb(void) {
	char name[16], other[16];
	for (;;) {
		sprintf(name, "%ld", below(4)), sprintf(other, "%ld", below(4));
		int fd = open(name, O_CREAT | O_RDWR, 0644);
		long offset = below(300) * P, n;
		CHECK(fd >= 0);
		switch (below(10)) {
		case 0: CHECK(ftruncate(fd, offset + 8 * below(512)) == 0); break;
		case 1: below(2) ? rename(name, other) : unlink(name); break;
		case 2: CHECK(fsync(fd) == 0); break;
		case 3: /* a small copy from a page that is on the disk, which cannot sleep */
			STATUS(long *p = mmap(0, 16 * P, RW, MAP_SHARED, fd, offset); access((char *)(p + 600), F_OK); p[1] = offset + 8;
			       madvise(p, 16 * P, PAGEOUT); CHECK(p[2048] == 0 || p[2048] == offset + 8 * 2048));
			break;
		case 4: case 5: case 6: CHECK(write_words(fd, 0, offset, sizeof chunk) == sizeof chunk); break;
		default:
			CHECK((n = pread(fd, chunk, sizeof chunk, offset)) >= 0);
			for (long i = 0; i < n / 8; i++) CHECK(chunk[i] == 0 || chunk[i] == offset + 8 * i);
		}
		close(fd);
	}
}

static void many_processes(void) {
	CHECK(mkdir("/disk/shared", 0755) == 0 && chdir("/disk/shared") == 0);
	pid_t pids[4] = {0};
	for (int round = parameter("ROUNDS"); round > 0; round--) {
		for (int i = 0; i < 4; i++) pids[i] = SPAWN(random_state = 4 * round + i; disturb());
		nap(100);
		for (int i = 0; i < 4; i++) CHECK(kill(pids[i], SIGKILL) == 0 && status_of(pids[i]) == SIGKILL);
	}
}

int main(int argc, char **argv) {
	RUN(CASE(large_file), CASE(many_files), CASE(full_disk), CASE(all_memory_committed), CASE(closed_sparse_files),
	    CASE(mappings_stay_coherent), CASE(a_directory_larger_than_any_buffer), CASE(other_file_systems), CASE(many_processes));
}
