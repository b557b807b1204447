/* Takes all there is of each thing. The call must fail with Linux's errno, and everything must come back. */
#include "../check.h"
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/socket.h>

#define UNTIL(failed, e) do { long n = 0; while (!(failed)) n++; CHECK(errno == (e)); taken = n; } while (0)

static long taken;
static char name[260];

static char *long_name(long i) {
	sprintf(name, "%0255ld", i);
	return name;
}

static void *doze(void *arg) { return pause(), arg; }

static int failed_thread(void) {
	pthread_attr_t small;
	pthread_t t;
	pthread_attr_init(&small), pthread_attr_setstacksize(&small, 16384), pthread_attr_setguardsize(&small, 0);
	return errno = pthread_create(&t, &small, doze, 0);
}

static int failed_fork(void) { return SPAWN(pause()) < 0; }

static int failed_region(void) {
	static int flip;
	return mmap(0, P, (flip ^= 1) ? PROT_READ : PROT_EXEC, ANON, -1, 0) == MAP_FAILED;
}

/* An unlinked file with a long name is the most that a descriptor or a mapping can keep alive. */
static int unlinked_file(void) {
	int fd = open(long_name(-1), O_RDWR | O_CREAT, 0600);
	return unlink(name), fd;
}

static void processes(void) {
	setpgid(0, 0);
	UNTIL(failed_fork(), EAGAIN);
	CHECK(taken > 30);
	signal(SIGTERM, SIG_IGN), kill(0, SIGTERM);
	while (wait(0) > 0) {}
}

static void zombies(void) { UNTIL(SPAWN() < 0, EAGAIN); }

static void fork_bomb(void) {
	pid_t bomb = SPAWN(setpgid(0, 0); for (;;) fork());
	setpgid(bomb, bomb), nap(300);
	CHECK(kill(-bomb, SIGKILL) == 0 && status_of(bomb) == SIGKILL);
	while (kill(-bomb, 0) == 0) nap(1);
}

static void threads(void) { UNTIL(failed_thread(), EAGAIN); CHECK(taken > 30); }

static void regions(void) {
	char *first = map(3 * P, RW, ANON);
	UNTIL(mmap(0, P, PROT_READ, SHARED, -1, 0) == MAP_FAILED, ENOMEM);
	CHECK(taken > 300);
	UNTIL(failed_region(), ENOMEM);
	CHECK(taken > 1000);
	FAILS(munmap(first + P, P), ENOMEM);
	FAILS(mprotect(first + P, P, PROT_READ), ENOMEM);
	CHECK(strlen(slurp("/proc/self/maps")) > 10000 && munmap(first, 3 * P) == 0);
}

static void descriptors(void) { UNTIL(dup(1) < 0, EMFILE); CHECK(taken == 1021); }
static void segments(void) { UNTIL(shmget(IPC_PRIVATE, P, 0600) < 0, ENOSPC); for (int id = 0; id < 9999; id++) shmctl(id, IPC_RMID, 0); }

static void pipes(void) {
	int fd[2];
	while (pipe(fd) == 0) {}
	CHECK(errno == ENFILE || errno == EMFILE);
}

static inline void fill_names(int directories) {
	long i = 0;
	CHECK(mkdir("/tmp/full", 0777) == 0 && chdir("/tmp/full") == 0);
	if (directories) UNTIL(mkdir(long_name(0), 0777) || chdir(name), ENOSPC);
	else UNTIL(mknod(long_name(i++), S_IFREG, 0), ENOSPC);
	CHECK(taken > 700);
}

static inline void empty_names(int directories) {
	for (long i = 0; i < taken; i++) CHECK(directories ? !chdir("..") && !rmdir(long_name(0)) : !unlink(long_name(i)));
	CHECK(rmdir("/tmp/full") == 0);
}

static void names(void) { fill_names(0), empty_names(0); }
static void depth(void) { fill_names(1), empty_names(1); }

static void file_contents(void) {
	char block[8192] = "";
	int fd = open("/tmp/large", O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	UNTIL(write(fd, block, sizeof block) < 0, ENOSPC);
	CHECK(STATUS(execl(self, self, "descriptors", NULL)) == 0 && unlink("/tmp/large") == 0); /* a program can still start */
}

static void arguments(void) {
	long count = sysconf(_SC_ARG_MAX) / sizeof(char *); /* the pointers alone are as much as is allowed */
	char **many = (char **)map((count + 1) * sizeof(char *), RW, ANON);
	for (long i = 0; i < count; i++) many[i] = "x";
	FAILS(execv(self, many), E2BIG);
}

static inline void fill_signals(void) {
	sigset_t all;
	sigfillset(&all), sigprocmask(SIG_BLOCK, &all, 0);
	while (sigqueue(getpid(), SIGRTMIN, (union sigval){0}) == 0) {}
	CHECK(errno == EAGAIN);
}

static inline void fill_watches(void) {
	int counter = eventfd(0, 0), set = -1;
	for (int n = 0;; n++) {
		if (n % 64 == 0) set = epoll_create1(0);
		if (epoll_ctl(set, EPOLL_CTL_ADD, dup2(counter, 900 + n % 64), &(struct epoll_event){EPOLLIN, {0}})) break;
	}
	CHECK(errno == ENOSPC);
}

/* The ranges do not touch, so none joins another. */
static inline void fill_locks(int fd) {
	struct flock range = {.l_type = F_WRLCK, .l_len = 1};
	while (fcntl(fd, F_SETLK, &range) == 0) range.l_start += 2;
	CHECK(errno == ENOLCK && range.l_start > 200);
}

static void locks(void) { fill_locks(unlinked_file()); }

static void sockets(void) {
	int fd[2];
	while (socketpair(AF_UNIX, SOCK_STREAM, 0, fd) == 0) CHECK(write(fd[0], "a", 1) == 1 && write(fd[1], "b", 1) == 1);
	CHECK(errno == ENFILE || errno == EMFILE);
}

static inline void fill_timers(void) {
	timer_t timer;
	signal(SIGUSR2, SIG_IGN);
	while (timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_signo = SIGUSR2}, &timer) == 0)
		CHECK(timer_settime(timer, 0, &(struct itimerspec){{0, 1}, {1000, 0}}, 0) == 0);
	CHECK(errno == EAGAIN);
}

/* Timers that expire every nanosecond must leave time for programs. */
static void timers(void) {
	fill_timers();
	for (int id = 0; syscall(SYS_timer_settime, id, 0, &(struct itimerspec){{0, 1}, {0, 1}}, 0) == 0; id++) {}
	for (volatile int i = 0; i < 1000000; i++) {}
}

static inline void fill_ipc(void) {
	int set, queue, undos = 0, messages = 0;
	long message[2] = {1};
	while ((set = semget(IPC_PRIVATE, 16, 0600)) >= 0)
		for (int i = 0; i < 16; i++) undos += semop(set, &(struct sembuf){i, 1, SEM_UNDO}, 1) == 0 || (errno != ENOMEM) * 100000;
	CHECK(errno == ENOSPC && undos >= 192 && undos < 100000);
	while ((queue = msgget(IPC_PRIVATE, 0600)) >= 0) {
		while (msgsnd(queue, message, 1, IPC_NOWAIT) == 0) messages++;
		CHECK(errno == EAGAIN);
	}
	CHECK(errno == ENOSPC && messages > 192);
}

static void semaphores_and_messages(void) {
	fill_ipc();
	for (int id = 0; id < 9999; id++) semctl(id, 0, IPC_RMID), msgctl(id, IPC_RMID, 0);
	CHECK(figure("/proc/tidemark", "Semaphores:") == 0 && figure("/proc/tidemark", "Messages:") == 0);
}

static void large_descriptor_tables(void) {
	setpgid(0, 0), limit(RLIMIT_NOFILE, 4096);
	CHECK(dup2(1, 4095) == 4095);
	UNTIL(failed_fork(), ENOMEM);
	CHECK(taken >= 2 && close(4095) == 0 && STATUS(FAILS(dup2(1, 1024), ENOMEM)) == 0);
	signal(SIGTERM, SIG_IGN), kill(0, SIGTERM);
	while (wait(0) > 0) {}
}

static void signals(void) { fill_signals(); }
static void watches(void) { fill_watches(); }

/* Every limit at the same time, in its most costly form, and then a great deal of garbage. */
static void everything(void) {
	volatile int *stage = (int *)map(P, RW, SHARED), *ready = stage + 1;
	int report = open("/proc/tidemark", O_RDONLY);
	fill_locks(unlinked_file());
	setpgid(0, 0), fill_names(0);
	CHECK(unlink(long_name(--taken)) == 0);
	long names = taken;
	while (SPAWN({
		while (*stage == 0) nap(20);
		signal(SIGUSR1, SIG_IGN), limit(RLIMIT_NOFILE, 4096), dup2(1, 1023), dup2(1, 4095), limit(RLIMIT_NOFILE, 1024);
		slurp("/proc/self/stat"), __sync_fetch_and_add(ready, 1);
		while (*stage == 1) nap(20);
		for (int fd; (fd = unlinked_file()) >= 0 && mmap(0, P, PROT_READ, MAP_SHARED, fd, 0) != MAP_FAILED;) close(fd);
		while (unlinked_file() >= 0 || !failed_region()) {}
		__sync_fetch_and_add(stage, 1), pause();
	}) > 0) taken++;
	long children = taken - names;
	for (*stage = 1; *ready < children;) nap(20);
	fill_watches(), *stage = 2;
	while (*stage < 2 + children) nap(20);
	fill_timers(), fill_ipc(), fill_signals();
	while (shmget(IPC_PRIVATE, 1, 0600) >= 0) {}
	for (int i = 0; i < 5000; i++) access("/proc/self/fd/1", F_OK), access(long_name(i), F_OK);
	char text[1024] = "";
	CHECK(read(report, text, sizeof text - 1) > 0 && strstr(text, "Check: ok"));
	dprintf(2, "%s", text);
	kill(0, SIGTERM);
	while (wait(0) > 0) {}
	taken = names, empty_names(0);
}

int main(int argc, char **argv) {
	RUN(CASE(processes), CASE(zombies), CASE(fork_bomb), CASE(threads), CASE(regions), CASE(descriptors),
	    CASE(segments), CASE(pipes), CASE(names), CASE(depth), CASE(file_contents), CASE(arguments), CASE(signals),
	    CASE(watches), CASE(locks), CASE(sockets), CASE(timers), CASE(semaphores_and_messages), CASE(large_descriptor_tables),
	    CASE(everything));
}
