/* Times the file system on /disk, on a machine with 256 MiB of RAM. It prints the nanoseconds for one unit of each row. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { PAGE = 4096, CHUNK = 64 << 10, CHUNKS = 8192 /* twice the size of RAM */, FILES = 3000, SYNCS = 300, READS = 5000 };

static char buffer[CHUNK] = "data";
static int large;

static void need(int ok, const char *what) {
	if (!ok) perror(what), exit(1);
}

static void sequential_write_64_kib(long n) {
	large = open("/disk/large", O_CREAT | O_RDWR | O_TRUNC, 0600);
	while (n--) need(write(large, buffer, CHUNK) == CHUNK, "write");
	need(fsync(large) == 0, "fsync");
}

static void sequential_read_64_kib(long n) {
	for (long i = 0; i < n; i++) need(pread(large, buffer, CHUNK, i * CHUNK) == CHUNK && buffer[0] == 'd', "read");
}

/* The first half of the file is no longer in RAM. */
static void random_read_4_kib(long n) {
	while (n--) need(pread(large, buffer, PAGE, random() % (CHUNKS / 2 * (CHUNK / PAGE)) * PAGE) == PAGE, "read");
}

static void small_file(long n) {
	char name[32];
	need(mkdir("/disk/small", 0700) == 0, "mkdir");
	for (long i = 0; i < n; i++) {
		sprintf(name, "/disk/small/%ld", i);
		int fd = open(name, O_CREAT | O_WRONLY, 0600);
		need(write(fd, buffer, 1000) == 1000 && close(fd) == 0, "create");
	}
	sync();
	for (long i = 0; i < n; i++) {
		sprintf(name, "/disk/small/%ld", i);
		int fd = open(name, O_RDONLY);
		need(read(fd, buffer, PAGE) == 1000 && close(fd) == 0 && unlink(name) == 0, "read and delete");
	}
	sync();
}

static void append_and_fsync(long n) {
	int fd = open("/disk/log", O_CREAT | O_WRONLY | O_APPEND, 0600);
	while (n--) need(write(fd, buffer, PAGE) == PAGE && fsync(fd) == 0, "append");
}

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1e9 + t.tv_nsec;
}

static void time_row(const char *name, void (*run)(long), long n) {
	double started = now();
	run(n);
	printf("%s %.0f\n", name, (now() - started) / n);
}

#define ROW(f, n) time_row(#f, f, n)

int main(void) {
	ROW(sequential_write_64_kib, CHUNKS);
	ROW(sequential_read_64_kib, CHUNKS);
	ROW(random_read_4_kib, READS);
	ROW(small_file, FILES);
	ROW(append_and_fsync, SYNCS);
}
