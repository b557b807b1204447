/* A mixed workload for power cuts. It prints each round's number when that round is permanent.
 * `durable check` reads those numbers, and checks the disk. */
#include "../check.h"

enum { ROUNDS = 3, RECORD = 3000, KEPT = 1500 };

static char data[20 * P];

static char *filled(int round) { return memset(data, 'a' + round, sizeof data); }

static int all_are(int round, const char *p, long size) { return p[0] == 'a' + round && !memcmp(p, p + 1, size - 1); }

static int put(const char *name, int flags, int round, long size) {
	int fd = open(name, O_CREAT | O_RDWR | flags, 0644);
	CHECK(write(fd, filled(round), size) == size && fsync(fd) == 0);
	return fd;
}

static void run(void) {
	char *mapped = mmap(0, ROUNDS * P, RW, MAP_SHARED, put("mapped", 0, -1, ROUNDS * P), 0);
	for (int round = 0; round < ROUNDS; round++) {
		char dir[] = {'0' + round, 0}, name[] = {'0' + round, '/', 'f', 0};
		CHECK(mkdir(dir, 0755) == 0 && ftruncate(put(name, 0, round, sizeof data), KEPT) == 0);
		put("log", O_APPEND, round, RECORD);
		int doomed = put("doomed", 0, round, sizeof data);
		CHECK(unlink("doomed") == 0 && write(doomed, data, P) == P);
		close(put("new", O_TRUNC, round, 5 * P));
		CHECK(rename("new", "current") == 0 && (round == 0 || close(doomed) == 0));
		memset(mapped + round * P, 'a' + round, P);
		CHECK(msync(mapped, ROUNDS * P, MS_SYNC) == 0 && fsync(open(".", O_RDONLY)) == 0);
		printf("%d\n", round), fflush(stdout);
	}
}

static long get(const char *name) { return read(open(name, O_RDONLY), data, sizeof data); }

static void check(void) {
	int last = -1;
	while (scanf("%d", &last) == 1) {}
	long size = get("log");
	CHECK(size >= (last + 1) * RECORD || last < 0);
	for (long at = 0; at < size; at++) CHECK(data[at] == 'a' + at / RECORD);
	size = get("current");
	CHECK(size < 0 ? last < 0 : size == 5 * P && (all_are(last, data, size) || all_are(last + 1, data, size)));
	for (int round = 0; round <= last; round++) {
		CHECK(get((char[]){'0' + round, '/', 'f', 0}) == KEPT && all_are(round, data, KEPT));
		CHECK(get("mapped") == ROUNDS * P && all_are(round, data + round * P, P));
	}
}

int main(int argc, char **argv) {
	CHECK(chdir("/disk") == 0);
	argc > 1 ? check() : run();
}
