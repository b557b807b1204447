/* Appends, names and holes. The cases work in $WHERE, or in the working directory. */
#include "../check.h"

static void enter_new_directory(void) {
	char name[] = "namesXXXXXX";
	CHECK((!getenv("WHERE") || chdir(getenv("WHERE")) == 0) && mkdtemp(name) && chdir(name) == 0);
}

static void appends_are_atomic(void) {
	enum { SIZE = 1 << 20, EACH = 8 };
	static char record[SIZE];
	pid_t pids[2];
	enter_new_directory();
	for (int i = 0; i < 2; i++) {
		if ((pids[i] = fork())) continue;
		int fd = open("log", O_CREAT | O_WRONLY | O_APPEND, 0644);
		struct iovec halves[] = {{record, SIZE / 2}, {record, SIZE / 2}};
		memset(record, 'a' + i, SIZE);
		for (int n = 0; n < EACH; n++) CHECK((n % 2 ? write(fd, record, SIZE) : writev(fd, halves, 2)) == SIZE);
		_exit(0);
	}
	CHECK(status_of(pids[0]) == 0 && status_of(pids[1]) == 0);
	int fd = open("log", O_RDONLY);
	CHECK(unlink("log") == 0);
	for (int n = 0; n < 2 * EACH; n++) CHECK(read(fd, record, SIZE) == SIZE && memcmp(record, record + 1, SIZE - 1) == 0);
}

static int is_named(int fd, const char *name) {
	char link_path[64], target[512] = {0};
	sprintf(link_path, "/proc/self/fd/%d", fd);
	return readlink(link_path, target, sizeof target - 1) > 0 && !strcmp(strrchr(target, '/') + 1, name);
}

static void an_open_file_keeps_its_name(void) {
	enter_new_directory();
	int first = creat("first", 0644);
	CHECK(link("first", "second") == 0);
	int second = open("second", O_RDONLY);
	CHECK(is_named(first, "first") && is_named(second, "second"));
	CHECK(unlink("second") == 0 && is_named(first, "first") && is_named(second, "second (deleted)"));
	CHECK(rename("first", "third") == 0 && is_named(first, "third"));
}

static void trailing_slashes(void) {
	enter_new_directory();
	CHECK(creat("file", 0644) >= 0 && mkdir("dir", 0755) == 0 && symlink("dir", "link") == 0);
	CHECK(open("link/", O_RDONLY | O_NOFOLLOW) >= 0);
	FAILS(mkdir("file/", 0755), EEXIST);
	FAILS(unlink("link/"), ENOTDIR);
}

static void holes_can_be_found(void) {
	enter_new_directory();
	int fd = open("sparse", O_CREAT | O_RDWR, 0644);
	static char page[P] = "data";
	CHECK(pwrite(fd, page, P, MIB) == P && ftruncate(fd, 3 * MIB) == 0);
	CHECK(lseek(fd, 0, SEEK_DATA) == MIB && lseek(fd, 5, SEEK_HOLE) == 5 && lseek(fd, MIB + 5, SEEK_DATA) == MIB + 5);
	CHECK(lseek(fd, MIB, SEEK_HOLE) == MIB + P);
	FAILS(lseek(fd, 2 * MIB, SEEK_DATA), ENXIO);
	FAILS(lseek(fd, 3 * MIB, SEEK_HOLE), ENXIO);
	struct stat st;
	CHECK(fstat(fd, &st) == 0 && st.st_blocks >= P / 512 && st.st_blocks <= 4 * P / 512);
}

static void directory_offsets_survive_changes(void) {
	char name[300];
	enter_new_directory();
	for (int i = 0; i < 20; i++) CHECK(sprintf(name, "f%d", i) && close(creat(name, 0644)) == 0);
	DIR *dir = opendir(".");
	for (int i = 0; i < 10; i++) unlink(readdir(dir)->d_name);
	long offset = telldir(dir);
	strcpy(name, readdir(dir)->d_name);
	dir = opendir(".");
	seekdir(dir, offset);
	struct dirent *entry = readdir(dir);
	CHECK(entry && !strcmp(entry->d_name, name));
}

int main(int argc, char **argv) {
	RUN(CASE(appends_are_atomic), CASE(an_open_file_keeps_its_name), CASE(trailing_slashes), CASE(holes_can_be_found),
	    CASE(directory_offsets_survive_changes));
}
