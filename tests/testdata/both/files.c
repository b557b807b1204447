/* Files, directories, pipes and readiness. */
#include "../check.h"

static inline int create(const char *name) { return open(name, O_RDWR | O_CREAT | O_TRUNC, 0666); }
static inline struct stat stat_of(const char *name) { struct stat s; CHECK(lstat(name, &s) == 0); return s; }

static void read_write_seek(void) {
	char buf[16] = "";
	int fd = create("a"), appender = open("a", O_WRONLY | O_APPEND), copy = dup(fd);
	CHECK(write(fd, "hello", 5) == 5 && lseek(copy, 0, SEEK_CUR) == 5 && pwrite(fd, "!", 1, 9000) == 1 && write(appender, "?", 1) == 1);
	CHECK(stat_of("a").st_size == 9002 && lseek(fd, -3, SEEK_END) == 8999 && read(fd, buf, 16) == 3 && !memcmp(buf, "\0!?", 3));
	CHECK(read(fd, buf, 16) == 0 && ftruncate(fd, 2) == 0 && ftruncate(fd, 4) == 0 && pread(fd, buf, 16, 0) == 4 && !memcmp(buf, "he\0\0", 4));
	CHECK(lseek(fd, 0, SEEK_SET) == 0 && writev(fd, (struct iovec[]){{"ab", 2}, {0, 0}, {"cde", 3}}, 3) == 5 && lseek(fd, 0, SEEK_SET) == 0);
	CHECK(readv(fd, (struct iovec[]){{buf, 1}, {buf + 8, 8}}, 2) == 5 && !memcmp(buf + 8, "bcde", 4));
	FAILS(read(appender, buf, 1), EBADF);
	FAILS(lseek(fd, -99, SEEK_CUR), EINVAL);
	FAILS(pread(fd, buf, 1, -1), EINVAL);
	FAILS(ftruncate(open("a", O_RDONLY), 0), EINVAL);
	FAILS(syscall(SYS_write, fd, buf, -1L), EFAULT);
	CHECK(unlink("a") == 0 && pread(fd, buf, 1, 0) == 1);
}

static void path_errors(void) {
	char name[300] = "";
	CHECK(create("f") > 0 && mkdir("d", 0777) == 0 && create("d/x") > 0 && symlink("self", "self") == 0 && symlink("gone", "dangling") == 0);
	FAILS(open("", O_RDONLY), ENOENT);
	FAILS(open("f/", O_RDONLY), ENOTDIR);
	FAILS(open("f/x", O_RDONLY), ENOTDIR);
	FAILS(open("no/x", O_CREAT | O_RDWR, 0666), ENOENT);
	FAILS(open("new/", O_CREAT | O_RDWR, 0666), EISDIR);
	FAILS(open("d", O_WRONLY), EISDIR);
	FAILS(open("f", O_DIRECTORY), ENOTDIR);
	FAILS(open("dangling", O_CREAT | O_EXCL, 0666), EEXIST);
	FAILS(open("self", O_RDONLY), ELOOP);
	FAILS(open("dangling", O_NOFOLLOW), ELOOP);
	FAILS(open(memset(name, 'n', 256), O_RDONLY), ENAMETOOLONG);
	FAILS(read(open("d", O_RDONLY), name, 1), EISDIR);
	FAILS(openat(open("f", O_RDONLY), "x", O_RDONLY), ENOTDIR);
	FAILS(mkdir("d", 0777), EEXIST);
	FAILS(rmdir("d"), ENOTEMPTY);
	FAILS(rmdir("f"), ENOTDIR);
	FAILS(rmdir("d/."), EINVAL);
	FAILS(unlink("d"), EISDIR);
	FAILS(link("d", "e"), EPERM);
	FAILS(chdir("f"), ENOTDIR);
	FAILS(readlink("f", name, 9), EINVAL);
	FAILS(access("f", X_OK), EACCES);
	CHECK(create("dangling") > 0 && S_ISREG(stat_of("gone").st_mode) && access("d/../d//./x", R_OK | W_OK) == 0);
}

static void links_and_renames(void) {
	char cwd[4096];
	CHECK(mkdir("r", 0777) == 0 && chdir("r") == 0 && create("f") > 0 && create("g") > 0 && link("f", "h") == 0);
	CHECK(mkdir("d", 0777) == 0 && mkdir("d/e", 0777) == 0 && mkdir("empty", 0777) == 0 && stat_of("f").st_nlink == 2);
	FAILS(rename("d", "d/e/x"), EINVAL);
	FAILS(rename("f", "d"), EISDIR);
	FAILS(rename("d", "f"), ENOTDIR);
	FAILS(rename("empty", "d"), ENOTEMPTY);
	FAILS(rename("no", "f"), ENOENT);
	CHECK(rename("f", "h") == 0 && stat_of("f").st_nlink == 2 && rename("g", "h") == 0 && stat_of("f").st_nlink == 1);
	CHECK(chdir("d/e") == 0 && rename("../../d", "../../empty") == 0 && getcwd(cwd, sizeof cwd) && strstr(cwd, "/r/empty/e"));
	CHECK(rmdir("../e") == 0);
	FAILS(create("x"), ENOENT);
	FAILS(syscall(SYS_getcwd, cwd, sizeof cwd), ENOENT);
}

static void attributes(void) {
	umask(027);
	CHECK(create("m") > 0 && stat_of("m").st_mode == (S_IFREG | 0640) && chmod("m", 0711) == 0 && stat_of("m").st_mode == (S_IFREG | 0711));
	CHECK(utimensat(AT_FDCWD, "m", (struct timespec[]){{5, 0}, {1000000, 0}}, 0) == 0 && stat_of("m").st_mtime == 1000000);
	CHECK(write(open("m", O_WRONLY), "x", 1) == 1 && stat_of("m").st_mtime > 1000000 && S_ISCHR(stat_of("/dev/null").st_mode));
}

static void listing_survives_removal(void) {
	char name[32];
	int seen = 0;
	CHECK(mkdir("many", 0777) == 0 && chdir("many") == 0);
	for (int i = 0; i < 300; i++) CHECK(sprintf(name, "file-%d", i) && close(create(name)) == 0);
	DIR *dir = opendir(".");
	for (struct dirent *e; (e = readdir(dir)); seen++) CHECK(e->d_type == DT_DIR || unlink(e->d_name) == 0);
	CHECK(seen == 302 && (rewinddir(dir), readdir(dir)) && readdir(dir) && !readdir(dir));
	FAILS(syscall(SYS_getdents64, open(".", O_RDONLY), name, 1), EINVAL);
}

static void descriptors(void) {
	CHECK(fcntl(1, F_DUPFD_CLOEXEC, 30) == 30 && fcntl(30, F_GETFD) == FD_CLOEXEC && dup2(30, 30) == 30 && dup2(30, 31) == 31 && fcntl(31, F_GETFD) == 0);
	FAILS(dup3(30, 30, 0), EINVAL);
	FAILS(dup2(99, 5), EBADF);
	FAILS(close(-1), EBADF);
	FAILS(ioctl(open("/dev/null", O_RDONLY), TCGETS, B), ENOTTY);
	limit(RLIMIT_NOFILE, 16);
	FAILS(dup2(1, 16), EBADF);
	while (dup(1) >= 0) {}
	FAILS(create("not made"), EMFILE);
	FAILS(access("not made", F_OK), ENOENT);
}

static void devices_and_file_size(void) {
	long words[2] = {1, 1};
	CHECK(read(open("/dev/zero", O_RDONLY), words, 16) == 16 && !words[1] && read(open("/dev/null", O_RDONLY), words, 16) == 0);
	CHECK(read(open("/dev/urandom", O_RDONLY), words, 16) == 16 && words[0] != words[1]);
	FAILS(write(open("/dev/full", O_WRONLY), "x", 1), ENOSPC);
	int fd = create("big");
	limit(RLIMIT_FSIZE, 10);
	CHECK(write(fd, words, 16) == 10);
	DIES(SIGXFSZ, CHECK(write(fd, words, 1)));
}

static void pipes(void) {
	static char big[200000];
	int fd[2], unread;
	long total = 0, n;
	CHECK(pipe2(fd, O_NONBLOCK) == 0);
	FAILS(read(fd[0], big, 1), EAGAIN);
	FAILS(lseek(fd[0], 0, SEEK_SET), ESPIPE);
	CHECK(write(fd[1], big, sizeof big) == 65536 && ioctl(fd[0], FIONREAD, &unread) == 0 && unread == 65536 && read(fd[0], big, 10) == 10);
	FAILS(write(fd[1], big, 100), EAGAIN);
	FAILS(read(fd[0], BAD, 1), EFAULT);
	CHECK(ioctl(fd[0], FIONREAD, &unread) == 0 && unread == 65526 && close(fd[0]) == 0);
	DIES(SIGPIPE, CHECK(write(fd[1], big, 1)));
	CHECK(pipe(fd) == 0);
	SPAWN(for (int i = 0; i < 200000; i++) big[i] = i % 101; CHECK(write(fd[1], big, sizeof big) == sizeof big));
	for (close(fd[1]); (n = read(fd[0], big, 7777)) > 0; total += n) CHECK(big[0] == total % 101 && big[n - 1] == (total + n - 1) % 101);
	CHECK(total == sizeof big && mkfifo("fifo", 0600) == 0);
	FAILS(open("fifo", O_WRONLY | O_NONBLOCK), ENXIO);
	SPAWN(CHECK(write(open("fifo", O_WRONLY), "hi", 2) == 2));
	CHECK(!strcmp(slurp("fifo"), "hi"));
}

static void poll_and_select(void) {
	int fd[2];
	fd_set set;
	CHECK(pipe(fd) == 0);
	struct pollfd p[] = {{fd[0], POLLIN, 0}, {fd[1], POLLOUT, 0}, {-1, POLLIN, 0}, {99, POLLIN, 0}};
	CHECK(poll(p, 1, 5) == 0 && poll(p, 4, -1) == 2 && p[1].revents == POLLOUT && !p[2].revents && p[3].revents == POLLNVAL);
	FD_ZERO(&set);
	FD_SET(fd[0], &set);
	CHECK(select(fd[0] + 1, &set, 0, 0, &(struct timeval){0, 1000}) == 0 && !FD_ISSET(fd[0], &set));
	pid_t pid = SPAWN(nap(5); CHECK(write(fd[1], "x", 1) == 1));
	FD_SET(fd[0], &set);
	CHECK(select(fd[0] + 1, &set, 0, 0, 0) == 1 && status_of(pid) == 0 && close(fd[1]) == 0);
	CHECK(poll(p, 1, -1) == 1 && p[0].revents == (POLLIN | POLLHUP));
}

static void epoll_and_eventfd(void) {
	int set = epoll_create1(0), counter = eventfd(0, EFD_NONBLOCK), fd[2];
	struct epoll_event e = {EPOLLIN, {.u64 = 7}}, got[4];
	eventfd_t value;
	CHECK(pipe(fd) == 0 && epoll_ctl(set, EPOLL_CTL_ADD, counter, &e) == 0 && epoll_wait(set, got, 4, 1) == 0);
	FAILS(epoll_ctl(set, EPOLL_CTL_ADD, counter, &e), EEXIST);
	FAILS(epoll_ctl(set, EPOLL_CTL_DEL, fd[0], 0), ENOENT);
	FAILS(epoll_ctl(set, EPOLL_CTL_ADD, create("plain"), &e), EPERM);
	FAILS(epoll_ctl(set, EPOLL_CTL_ADD, set, &e), EINVAL);
	CHECK(!eventfd_write(counter, 2) && !eventfd_write(counter, 3) && epoll_wait(set, got, 4, -1) == 1 && epoll_wait(set, got, 4, -1) == 1);
	CHECK(got->data.u64 == 7 && !eventfd_read(counter, &value) && value == 5 && eventfd_read(counter, &value) == -1);
	e.events = EPOLLIN | EPOLLET;
	CHECK(epoll_ctl(set, EPOLL_CTL_ADD, fd[0], &e) == 0);
	for (int i = 0; i < 2; i++) CHECK(write(fd[1], "x", 1) == 1 && epoll_wait(set, got, 4, -1) == 1 && epoll_wait(set, got, 4, 0) == 0);
	CHECK(write(fd[1], "x", 1) == 1 && close(fd[0]) == 0 && epoll_wait(set, got, 4, 0) == 0);
}

int main(int argc, char **argv) {
	RUN(CASE(read_write_seek), CASE(path_errors), CASE(links_and_renames), CASE(attributes),
	    CASE(listing_survives_removal), CASE(descriptors), CASE(devices_and_file_size), CASE(pipes),
	    CASE(poll_and_select), CASE(epoll_and_eventfd));
}
