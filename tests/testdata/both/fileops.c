/* fileops DIRECTORY SEED STEPS: a random sequence of file operations, with every result printed. DIRECTORY must not exist. */
#include "../check.h"

enum { FILES = 6, MOST = 70000 };

static int fds[FILES];
static char buffer[MOST];

/* No path leads out of the directory: a link's target has no dots, and ".." comes only after one name. */
static char *path(void) {
	static const char *names[] = {"a", "b", "c", "d"}, *endings[] = {"", "", "", "", "", "", "", "", "/", "/."};
	static char paths[4][32];
	static int next;
	char *p = paths[next++ % 4];
	strcpy(p, names[below(4)]);
	if (below(12) == 0) strcat(strcat(p, "/../"), names[below(4)]);
	while (strlen(p) < 8 && below(3) == 0) strcat(strcat(p, "/"), names[below(4)]);
	return strcat(p, endings[below(10)]);
}

static long size(void) { return below(below(3) ? 5000 : MOST); }

static unsigned hash(const char *p, long n) {
	unsigned h = 0;
	while (n-- > 0) h = h * 31 + *p++;
	return h;
}

static long show(const char *call, const char *a, const char *b, long result) {
	printf("%s %s %s = %ld %d\n", call, a, b, result, result < 0 ? errno : 0);
	return result;
}

static void show_status(struct stat *st) {
	printf("  %o", st->st_mode);
	if (!S_ISDIR(st->st_mode)) printf(" %ld bytes, %ld links", st->st_size, (long)st->st_nlink);
	printf("\n");
}

static void list(const char *name) {
	struct dirent **entries;
	long n = show("list", name, "", scandir(name, &entries, 0, alphasort));
	for (long i = 0; i < n; i++) printf("  %s\n", entries[i]->d_name);
}

static void reopen(int *fd, const char *name) {
	static const int flags[] = {O_RDWR | O_CREAT, O_RDWR | O_CREAT, O_RDWR, O_RDWR | O_CREAT | O_EXCL, O_RDWR | O_TRUNC, O_WRONLY | O_APPEND,
	                            O_RDONLY | O_NOFOLLOW, O_RDONLY | O_DIRECTORY};
	int choice = below(8), opened = open(name, flags[choice], 0644);
	struct stat st;
	printf("%d ", choice);
	if (show("open", name, "", opened < 0 ? -1 : 0) < 0) return;
	CHECK(fstat(opened, &st) == 0);
	if (S_ISDIR(st.st_mode)) close(opened);
	else close(*fd), *fd = opened;
}

static void through_a_mapping(int fd, long n) {
	struct stat st;
	char *p = mmap(0, MOST, RW, MAP_SHARED, fd, 0);
	if (show("mmap", "", "", p == MAP_FAILED ? -1 : 0) < 0) return;
	CHECK(fstat(fd, &st) == 0);
	long visible = st.st_size < MOST ? st.st_size : MOST;
	if (visible) p[n % visible] = n;
	printf("  %x\n", hash(p, visible));
	munmap(p, MOST);
}

static void step(void) {
	char *a = path(), *b = path();
	int *fd = &fds[below(FILES)];
	long n = size(), offset = size();
	struct stat st;
	memset(buffer, below(256), n);
	switch (below(22)) {
	case 0: case 1: case 2: reopen(fd, a); break;
	case 3: show("mkdir", a, "", mkdir(a, 0755)); break;
	case 4: show("rmdir", a, "", rmdir(a)); break;
	case 5: case 6: show("unlink", a, "", unlink(a)); break;
	case 7: case 8: show("rename", a, b, rename(a, b)); break;
	case 9: show("link", a, b, link(a, b)); break;
	case 10: if (!strchr(a, '.')) show("symlink", a, b, symlink(a, b)); break;
	case 11: if (show("stat", a, "", stat(a, &st)) == 0) show_status(&st); break;
	case 12: if (show("lstat", a, "", lstat(a, &st)) == 0) show_status(&st); break;
	case 13: if (show("fstat", "", "", fstat(*fd, &st)) == 0) show_status(&st); break;
	case 14: show("write", "", "", write(*fd, buffer, n)); break;
	case 15: show("pwrite", "", "", pwrite(*fd, buffer, n, offset)); break;
	case 16: n = show("pread", "", "", pread(*fd, buffer, MOST, offset / 4)); printf("  %x\n", hash(buffer, n)); break;
	case 17: below(2) ? show("ftruncate", "", "", ftruncate(*fd, n)) : show("truncate", a, "", truncate(a, n)); break;
	case 18: show("lseek", "", "", lseek(*fd, offset - 1000, below(3))); break;
	case 19: through_a_mapping(*fd, n); break;
	case 20: below(2) ? list(a) : (void)show("readlink", a, "", readlink(a, buffer, 99)); break;
	case 21: if (below(4) == 0) show("fsync", "", "", fsync(*fd)); break;
	}
}

int main(int argc, char **argv) {
	CHECK(argc == 4 && mkdir(argv[1], 0755) == 0 && chdir(argv[1]) == 0);
	random_state = atol(argv[2]);
	umask(022);
	memset(fds, -1, sizeof fds);
	for (long i = atol(argv[3]); i > 0; i--) step();
}
