/* Locks on files, socket pairs, pipes' sizes, edges in epoll, and the other ways to move bytes. */
#include "../check.h"
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/socket.h>

static int lock(int fd, int command, int type, long start, long len) {
	return fcntl(fd, command, &(struct flock){.l_type = type, .l_start = start, .l_len = len});
}

/* blocker says what is in the way of locking all of a file from start on, for another of its openings. */
static struct flock blocker(int other, long start) {
	struct flock l = {.l_type = F_WRLCK, .l_start = start};
	CHECK(fcntl(other, F_OFD_GETLK, &l) == 0);
	return l;
}

static int opened(void) { return open("data", O_RDWR | O_CREAT, 0600); }

static void ranges_split_and_join(void) {
	int fd = opened(), other = opened();
	CHECK(lock(fd, F_SETLK, F_RDLCK, 10, 10) == 0 && lock(fd, F_SETLK, F_RDLCK, 30, -10) == 0);
	struct flock l = blocker(other, 0);
	CHECK(l.l_type == F_RDLCK && l.l_start == 10 && l.l_len == 20 && l.l_pid == getpid());
	CHECK(lock(fd, F_SETLK, F_WRLCK, 15, 5) == 0 && lock(fd, F_SETLK, F_UNLCK, 22, 1) == 0);
	CHECK(blocker(other, 0).l_len == 5 && blocker(other, 15).l_type == F_WRLCK && blocker(other, 20).l_len == 2 && blocker(other, 22).l_start == 23);
	CHECK(STATUS(CHECK(lock(fd, F_SETLK, F_RDLCK, 0, 15) == 0); FAILS(lock(fd, F_SETLK, F_RDLCK, 19, 0), EAGAIN)) == 0);
	CHECK(close(opened()) == 0 && blocker(other, 0).l_type == F_UNLCK); /* closing any descriptor drops them all */
	FAILS(lock(fd, F_SETLK, F_RDLCK, -1, 1), EINVAL);
	FAILS(lock(fd, F_SETLK, F_RDLCK, 2, ~(1L << 63)), EOVERFLOW);
	FAILS(lock(open("data", O_RDONLY), F_SETLK, F_WRLCK, 0, 0), EBADF);
}

static void waiting_and_deadlock(void) {
	int fd = opened(), ready[2];
	char c;
	CHECK(pipe(ready) == 0 && lock(fd, F_SETLK, F_WRLCK, 0, 1) == 0);
	pid_t pid = SPAWN(CHECK(lock(fd, F_SETLK, F_WRLCK, 1, 1) == 0 && write(ready[1], "", 1) == 1 && lock(fd, F_SETLKW, F_WRLCK, 0, 1) == 0));
	CHECK(read(ready[0], &c, 1) == 1);
	wait_until_asleep(pid);
	FAILS(lock(fd, F_SETLKW, F_WRLCK, 1, 1), EDEADLK);
	CHECK(lock(fd, F_SETLK, F_UNLCK, 0, 0) == 0 && status_of(pid) == 0 && lock(fd, F_SETLK, F_WRLCK, 0, 0) == 0);
}

static void locks_of_an_open_file(void) {
	int fd = opened(), other = opened(), copy = dup(fd);
	CHECK(lock(fd, F_OFD_SETLK, F_WRLCK, 0, 0) == 0 && flock(other, LOCK_SH) == 0 && flock(fd, LOCK_SH) == 0);
	FAILS(flock(fd, LOCK_EX | LOCK_NB), EWOULDBLOCK);
	CHECK(flock(other, LOCK_UN) == 0 && flock(fd, LOCK_EX) == 0 && close(fd) == 0 && blocker(other, 0).l_pid == -1);
	FAILS(flock(other, LOCK_SH | LOCK_NB), EWOULDBLOCK);
	FAILS(flock(other, LOCK_SH | LOCK_EX), EINVAL);
	CHECK(close(copy) == 0 && flock(other, LOCK_EX | LOCK_NB) == 0 && blocker(other, 0).l_type == F_UNLCK);
}

static int events(int fd) {
	struct pollfd p = {fd, POLLIN | POLLOUT | POLLRDHUP, 0};
	return poll(&p, 1, 0), p.revents;
}

static void socket_pairs(void) {
	int s[2], value;
	char text[16] = "";
	struct stat st;
	struct sockaddr name;
	socklen_t size = sizeof name;
	CHECK(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, s) == 0 && fstat(s[0], &st) == 0 && S_ISSOCK(st.st_mode));
	CHECK(getsockname(s[0], &name, &size) == 0 && size == 2 && name.sa_family == AF_UNIX);
	CHECK((size = sizeof value, getsockopt(s[0], SOL_SOCKET, SO_TYPE, &value, &size)) == 0 && value == SOCK_STREAM);
	FAILS(recv(s[1], text, 1, MSG_DONTWAIT), EAGAIN);
	FAILS(lseek(s[0], 0, SEEK_SET), ESPIPE);
	FAILS(send(opened(), "", 1, 0), ENOTSOCK);
	CHECK(write(s[0], "ab", 2) == 2 && send(s[1], "c", 1, 0) == 1 && events(s[0]) == (POLLIN | POLLOUT));
	CHECK(recv(s[1], text, 9, MSG_PEEK) == 2 && read(s[1], text + 2, 9) == 2 && read(s[0], text + 4, 9) == 1 && !strcmp(text, "ababc"));

	pid_t pid = SPAWN(for (int i = 0; i < 3; i++) nap(1), sendmsg(s[0], &(struct msghdr){.msg_iov = &(struct iovec){"xy", 2}, .msg_iovlen = 1}, 0));
	CHECK(recv(s[1], text, 6, MSG_WAITALL) == 6 && status_of(pid) == 0);
	CHECK(shutdown(s[0], SHUT_WR) == 0 && read(s[1], text, 1) == 0 && events(s[1]) == (POLLIN | POLLOUT | POLLRDHUP) && write(s[1], "d", 1) == 1);
	FAILS(send(s[0], "", 1, MSG_NOSIGNAL), EPIPE);
	DIES(SIGPIPE, signal(SIGPIPE, SIG_DFL); write(s[0], "", 1));
	CHECK(close(s[1]) == 0 && events(s[0]) & POLLHUP && read(s[0], text, 9) == 1 && read(s[0], text, 9) == 0);
}

static void a_pipes_size(void) {
	static char block[32 * P];
	int p[2];
	CHECK(pipe2(p, O_NONBLOCK) == 0 && fcntl(p[0], F_GETPIPE_SZ) == 16 * P && fcntl(p[0], F_SETPIPE_SZ, 0) == P);
	CHECK(write(p[1], block, sizeof block) == P && read(p[0], block, sizeof block) == P && write(p[1], "kept", 4) == 4);
	CHECK(fcntl(p[1], F_SETPIPE_SZ, 17 * P) == 32 * P && write(p[1], block, 20 * P) == 20 * P);
	FAILS(fcntl(p[1], F_SETPIPE_SZ, 16 * P), EBUSY);
	CHECK(read(p[0], block, sizeof block) == 20 * P + 4 && !strcmp(block, "kept"));
	FAILS(fcntl(opened(), F_SETPIPE_SZ, P), EBADF);
}

static void edges(void) {
	static char block[16 * P];
	struct epoll_event e;
	int p[2], in = epoll_create1(0), out = epoll_create1(0);
	CHECK(pipe2(p, O_NONBLOCK) == 0 && epoll_ctl(in, EPOLL_CTL_ADD, p[0], &(struct epoll_event){.events = EPOLLIN | EPOLLET}) == 0);
	CHECK(epoll_ctl(out, EPOLL_CTL_ADD, p[1], &(struct epoll_event){.events = EPOLLOUT | EPOLLET}) == 0 && epoll_wait(out, &e, 1, 0) == 1);
	CHECK(write(p[1], "ab", 2) == 2 && epoll_wait(in, &e, 1, 0) == 1 && epoll_wait(out, &e, 1, 0) == 0);
	CHECK(read(p[0], block, 1) == 1 && epoll_wait(in, &e, 1, 0) == 0 && epoll_wait(out, &e, 1, 0) == 0);
	CHECK(write(p[1], "c", 1) == 1 && epoll_wait(in, &e, 1, 0) == 1);
	while (write(p[1], block, P) > 0) continue;
	CHECK(read(p[0], block, sizeof block) > 0 && epoll_wait(out, &e, 1, 0) == 1);
	CHECK(close(p[1]) == 0 && epoll_wait(in, &e, 1, 0) == 1 && e.events == EPOLLHUP);

	struct timespec left = {0, 2000000};
	CHECK(syscall(SYS_ppoll, 0, 0, &left, 0, 8) == 0 && left.tv_nsec == 0 && lseek(eventfd(0, 0), 5, SEEK_SET) == 0);
}

static void vectors_and_sendfile(void) {
	char a[3] = "", b[9] = "";
	int fd = memfd_create("from", 0), to = memfd_create("to", 0), p[2];
	off_t offset = 3;
	CHECK(pwritev(fd, (struct iovec[]){{"hel", 3}, {"lo", 2}}, 2, 2) == 5 && lseek(fd, 0, SEEK_CUR) == 0);
	CHECK(preadv(fd, (struct iovec[]){{a, 2}, {b, 8}}, 2, 2) == 5 && !strcmp(a, "he") && !strcmp(b, "llo"));
	CHECK(preadv2(fd, &(struct iovec){a, 2}, 1, -1, 0) == 2 && lseek(fd, 0, SEEK_CUR) == 2 && pipe(p) == 0);
	FAILS(preadv(p[0], &(struct iovec){a, 2}, 1, 0), ESPIPE);
	CHECK(sendfile(p[1], fd, &offset, 99) == 4 && offset == 7 && read(p[0], b, 8) == 4 && !strcmp(b, "ello"));
	CHECK(sendfile(to, fd, 0, 3) == 3 && lseek(fd, 0, SEEK_CUR) == 5 && lseek(to, 0, SEEK_CUR) == 3 && sendfile(to, fd, &offset, 1) == 0);
	FAILS(sendfile(p[0], fd, 0, 1), EBADF);
	FAILS(sendfile(to, fd, &(off_t){-1}, 1), EINVAL);
}

static void space_and_holes(void) {
	int fd = memfd_create("holes", 0);
	CHECK(fallocate(fd, 0, P, 3 * P) == 0 && fallocate(fd, 0, 0, 1) == 0 && fallocate(fd, FALLOC_FL_KEEP_SIZE, 0, 9 * P) == 0);
	char *p = mmap(0, 4 * P, RW, MAP_SHARED, fd, 0);
	memset(p, 7, 4 * P);
	CHECK(fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 10, 2 * P) == 0 && lseek(fd, 0, SEEK_END) == 4 * P);
	CHECK(peek(p + 9) == 7 && peek(p + 10) == 0 && peek(p + P) == 0 && peek(p + 2 * P + 9) == 0 && peek(p + 2 * P + 10) == 7);
	FAILS(fallocate(fd, FALLOC_FL_PUNCH_HOLE, 0, 1), EOPNOTSUPP);
	FAILS(fallocate(fd, 0, 0, 0), EINVAL);
	FAILS(fallocate(open("/proc/self/exe", O_RDONLY), 0, 0, 1), EBADF);
	CHECK(posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL) == 0 && posix_fadvise(fd, 0, 0, 99) == EINVAL);
}

/* A backlog makes the records go round the pipe's ring, and they start at every sort of place in a page. */
static void small_records_stay_whole(void) {
	enum { RECORD = 1000, BACKLOG = 7 };
	int p[2];
	char *out = mmap(0, 2 * P, RW, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), *in = mmap(0, 2 * P, RW, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	CHECK(pipe2(p, O_NONBLOCK) == 0);
	for (int i = 0; i < 600; i++) {
		char *from = out + i * 37 % P, *to = in + i * 91 % P;
		memset(from, i, RECORD);
		CHECK(write(p[1], from, RECORD) == RECORD);
		if (i < BACKLOG) continue;
		if (i % 3 == 0) CHECK(madvise(in + i % 2 * P, P, MADV_DONTNEED) == 0);
		CHECK(read(p[0], to, RECORD) == RECORD);
		for (int j = 0; j < RECORD; j++) CHECK(to[j] == (char)(i - BACKLOG));
	}
	long n;
	while ((n = write(p[1], out, RECORD)) == RECORD) {}
	CHECK(n == -1 && errno == EAGAIN);
}

static void a_pipe_waits_before_it_looks_at_the_buffer(void) {
	int p[2];
	char c = 0, *fixed = mmap(0, 2 * P, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	CHECK(pipe(p) == 0 && peek(fixed) == 0 && read(p[0], &c, 0) == 0);
	pid_t pid = SPAWN(FAILS(read(p[0], fixed, 1), EFAULT));
	wait_until_asleep(pid);
	CHECK(write(p[1], "x", 1) == 1 && status_of(pid) == 0);
	CHECK(read(p[0], &c, 1) == 1 && c == 'x' && peek(fixed) == 0);
	CHECK(fcntl(p[0], F_SETFL, O_NONBLOCK) == 0);
	FAILS(read(p[0], fixed, 1), EAGAIN);
	FAILS(read(p[0], fixed, 2 * P), EAGAIN);
}

static void names_that_cannot_be(void) {
	char path[32];
	CHECK(mkdir("d", 0700) == 0 && sprintf(path, "/proc/self/fd/%d", open("d/f", O_RDWR | O_CREAT, 0600)));
	FAILS(rename("d/f", "d"), ENOTEMPTY);
	CHECK(unlink("d/f") == 0 && rmdir("d") == 0);
	FAILS(linkat(AT_FDCWD, path, AT_FDCWD, "back", AT_SYMLINK_FOLLOW), ENOENT);
}

int main(int argc, char **argv) {
	RUN(CASE(ranges_split_and_join), CASE(waiting_and_deadlock), CASE(locks_of_an_open_file), CASE(socket_pairs), CASE(a_pipes_size),
	    CASE(edges), CASE(vectors_and_sendfile), CASE(space_and_holes), CASE(small_records_stay_whole),
	    CASE(a_pipe_waits_before_it_looks_at_the_buffer), CASE(names_that_cannot_be));
}
