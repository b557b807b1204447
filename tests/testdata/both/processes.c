/* fork, exec, wait, groups, threads and time. */
#include "../check.h"
#include <spawn.h>
#include <sys/prctl.h>

static inline void write_script(const char *name, const char *text, int mode) {
	int fd = open(name, O_WRONLY | O_CREAT | O_TRUNC, mode);
	CHECK(dprintf(fd, text, self) > 0 && close(fd) == 0);
}

static void exit_statuses(void) {
	int status, fd[2];
	struct rusage usage;
	FAILS(wait(0), ECHILD);
	CHECK(STATUS(_exit(0x1234)) == 0x3400 && STATUS(raise(SIGTERM)) == SIGTERM && pipe(fd) == 0);
	pid_t pid = SPAWN(memset(map(4 * MIB, RW, ANON), 1, 4 * MIB); CHECK(read(fd[0], &status, 1) == 1));
	CHECK(waitpid(pid, &status, WNOHANG) == 0 && write(fd[1], "x", 1) == 1);
	FAILS(waitpid(pid, &status, 0x100), EINVAL);
	FAILS(waitpid(getpid(), &status, 0), ECHILD);
	CHECK(wait4(-1, &status, 0, &usage) == pid && status == 0 && usage.ru_maxrss > 3000 && usage.ru_minflt > 0);
}

static void waitid_stops_and_continues(void) {
	siginfo_t info;
	int status;
	pid_t pid = SPAWN(for (;;) pause());
	CHECK(kill(pid, SIGSTOP) == 0 && waitid(P_PID, pid, &info, WSTOPPED | WNOWAIT) == 0);
	CHECK(info.si_pid == pid && info.si_code == CLD_STOPPED && info.si_status == SIGSTOP);
	CHECK(waitpid(pid, &status, WUNTRACED) == pid && WIFSTOPPED(status) && waitpid(pid, &status, WUNTRACED | WNOHANG) == 0);
	CHECK(kill(pid, SIGCONT) == 0 && waitpid(pid, &status, WCONTINUED) == pid && WIFCONTINUED(status));
	CHECK(waitid(P_ALL, 0, &info, WEXITED | WNOHANG) == 0 && info.si_pid == 0);
	CHECK(kill(pid, SIGSTOP) == 0 && kill(pid, SIGKILL) == 0 && waitid(P_ALL, 0, &info, WEXITED) == 0);
	CHECK(info.si_code == CLD_KILLED && info.si_status == SIGKILL && info.si_signo == SIGCHLD);
	FAILS(waitid(P_ALL, 0, &info, 0), EINVAL);
}

static void orphans_and_ignored_children(void) {
	int fd[2];
	char c;
	CHECK(pipe(fd) == 0);
	CHECK(STATUS(pid_t parent = getpid(); SPAWN(while (getppid() == parent) nap(1); CHECK(write(fd[1], "o", 1) == 1))) == 0);
	CHECK(close(fd[1]) == 0 && read(fd[0], &c, 1) == 1);
	signal(SIGCHLD, SIG_IGN);
	SPAWN(nap(5));
	FAILS(wait(0), ECHILD);
}

static void groups_and_sessions(void) {
	pid_t a = SPAWN(pause()), b = SPAWN(pause());
	CHECK(setpgid(a, 0) == 0 && setpgid(b, a) == 0 && getpgid(b) == a && getsid(a) == getsid(0));
	FAILS(setpgid(getppid(), 0), ESRCH);
	FAILS(setpgid(0, b), EPERM);
	FAILS(waitpid(0, 0, 0), ECHILD);
	CHECK(kill(-a, SIGTERM) == 0 && waitpid(-a, 0, 0) > 0 && waitpid(-a, 0, 0) > 0);
	FAILS(kill(-a, 0), ESRCH);
	CHECK(setsid() == getpid() && getpgrp() == getpid());
	FAILS(setsid(), EPERM);
}

static void exec_errors(void) {
	static char huge[200000];
	write_script("plain", "no magic %s\n", 0755), write_script("locked", "#!%s\n", 0644);
	write_script("lost", "#!/no/such%s\n", 0755), write_script("crlf", "#!%s\r\n", 0755), write_script("loop", "#!./loop %s\n", 0755);
	FAILS(execl("plain", "x", NULL), ENOEXEC);
	FAILS(execl("locked", "x", NULL), EACCES);
	FAILS(execl(".", "x", NULL), EACCES);
	FAILS(execl("lost", "x", NULL), ENOENT);
	FAILS(execl("crlf", "x", NULL), ENOENT);
	FAILS(execl("loop", "x", NULL), ELOOP);
	FAILS(execl(self, "x", BAD, NULL), EFAULT);
	memset(huge, 'x', sizeof huge - 1);
	FAILS(execl(self, "x", huge, NULL), E2BIG);
}

static void scripts_and_spawn(void) {
	pid_t pid;
	write_script("script", "#! %s  --print  two words \nbody\n", 0755);
	CHECK(STATUS(execle("./script", "lost", "", "a b", NULL, (char *[]){"K=v", NULL})) == 0);
	CHECK(posix_spawn(&pid, self, 0, 0, (char *[]){"x", "--print", NULL}, (char *[]){NULL}) == 0 && status_of(pid) == 0);
	CHECK(posix_spawn(&pid, "/no/such", 0, 0, (char *[]){"x", NULL}, 0) == ENOENT);
}

static void nothing(int sig) { (void)sig; }

static void what_exec_keeps(void) {
	CHECK(dup2(1, 20) == 20 && dup3(1, 21, O_CLOEXEC) == 21);
	signal(SIGUSR1, SIG_IGN), signal(SIGUSR2, nothing), alarm(100), limit(RLIMIT_DATA, 1L << 30);
	execl(self, self, "--inherited", NULL);
	CHECK(0);
}

static int inherited(void) {
	struct rlimit l;
	CHECK(fcntl(20, F_GETFD) == 0 && fcntl(21, F_GETFD) == -1 && alarm(0) > 0 && gettid() == getpid());
	CHECK(signal(SIGUSR1, SIG_DFL) == SIG_IGN && signal(SIGUSR2, SIG_DFL) == SIG_DFL);
	return getrlimit(RLIMIT_DATA, &l) || l.rlim_cur != 1L << 30;
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t barrier;
static long total;
static __thread long own;

static void *add(void *arg) {
	pthread_barrier_wait(&barrier);
	for (int i = 0; i < 2000; i++, own++) {
		pthread_mutex_lock(&mutex);
		long seen = total;
		if (i % 64 == 0) sched_yield();
		total = seen + 1;
		pthread_mutex_unlock(&mutex);
	}
	return own == 2000 ? arg : 0;
}

static void threads_share_and_lock(void) {
	pthread_t threads[6];
	void *result;
	pthread_barrier_init(&barrier, 0, 6);
	for (int i = 0; i < 6; i++) CHECK(pthread_create(&threads[i], 0, add, &total) == 0);
	for (int i = 0; i < 6; i++) CHECK(pthread_join(threads[i], &result) == 0 && result == &total);
	CHECK(total == 12000);
}

static void *spin(void *flag) { while (!*(volatile int *)flag) {} return 0; }
static void *exec_print(void *arg) { execle(self, self, "--print", arg, NULL, (char *[]){NULL}); return 0; }
static void *exit_late(void *arg) { (void)arg, nap(5), _exit(7); }

static void threads_end_together(void) {
	static int never;
	pthread_t t;
	CHECK(STATUS(pthread_create(&t, 0, spin, &never); nap(5); _exit(3)) == 3 << 8);
	CHECK(STATUS(pthread_create(&t, 0, exec_print, "from a thread"); spin(&never)) == 0);
	CHECK(STATUS(pthread_create(&t, 0, exit_late, 0); pthread_exit(0)) == 7 << 8);
}

static void futexes(void) {
	int *word = (int *)map(P, RW, SHARED);
	FAILS(syscall(SYS_futex, word, 0, 1, 0), EAGAIN);
	FAILS(syscall(SYS_futex, word, 0, 0, &(struct timespec){0, 1000000}), ETIMEDOUT);
	FAILS(syscall(SYS_futex, (char *)word + 1, 0, 0, 0), EINVAL);
	FAILS(syscall(SYS_futex, BAD, 0, 0, 0), EFAULT);
	pid_t pid = SPAWN(CHECK(syscall(SYS_futex, word, 0, 0, 0) == 0));
	while (syscall(SYS_futex, word, 4, 0, 1, word + 1, 0) != 1) nap(1);
	CHECK(syscall(SYS_futex, word, 1, 1) == 0 && syscall(SYS_futex, word + 1, 1, 1) == 1 && status_of(pid) == 0);
}

/* Only root may lower a niceness, so this only raises it. */
static void *nicer_thread(void *unused) {
	CHECK(setpriority(PRIO_PROCESS, 0, 100) == 0 && getpriority(PRIO_PROCESS, gettid()) == 19);
	return unused;
}

static void niceness(void) {
	pthread_t thread;
	CHECK(setpgid(0, 0) == 0 && setpriority(PRIO_PGRP, 0, 18) == 0 && syscall(SYS_getpriority, PRIO_PROCESS, 0) == 2);
	CHECK(STATUS(_exit(getpriority(PRIO_PROCESS, 0))) == 18 << 8);
	CHECK(pthread_create(&thread, 0, nicer_thread, 0) == 0 && pthread_join(thread, 0) == 0);
	CHECK(getpriority(PRIO_PROCESS, getpid()) == 18 && getpriority(PRIO_PGRP, 0) == 18 && strstr(slurp("/proc/self/stat"), " 38 18 "));
	FAILS(getpriority(3, 0), EINVAL);
	FAILS(getpriority(PRIO_PROCESS, -1), ESRCH);
	FAILS(setpriority(PRIO_PGRP, 0x7fffffff, 19), ESRCH);
}

static void clocks_and_limits(void) {
	char name[16];
	double start = now();
	nap(20);
	CHECK(now() - start >= 0.02 && time(0) > 1700000000 && clock() > 0);
	FAILS(nanosleep(&(struct timespec){0, 1000000000}, 0), EINVAL);
	FAILS(syscall(SYS_clock_gettime, 99, name), EINVAL);
	FAILS(setrlimit(RLIMIT_DATA, &(struct rlimit){2, 1}), EINVAL);
	FAILS(syscall(SYS_getrlimit, 99, name), EINVAL);
	FAILS(syscall(999), ENOSYS);
	CHECK(prctl(PR_SET_NAME, "a name that is too long") == 0 && prctl(PR_GET_NAME, name) == 0 && !strcmp(name, "a name that is "));
}

/* As the Linux Test Project's harness does. */
static volatile int heartbeats;
static void heartbeat(int sig) { (void)sig, alarm(30), heartbeats++; }

static void test_harness(void) {
	char path[64];
	int status;
	sprintf(path, "/dev/shm/harness_%d", getpid());
	int fd = open(path, O_CREAT | O_EXCL | O_RDWR, 0600);
	CHECK(fd >= 0 && chmod(path, 0666) == 0 && ftruncate(fd, P) == 0);
	volatile int *results = mmap(0, P, RW, MAP_SHARED, fd, 0);
	CHECK(unlink(path) == 0 && close(fd) == 0);
	signal(SIGUSR1, heartbeat), alarm(30);
	pid_t pid = SPAWN(setpgid(0, 0); for (int i = 0; i < 200; i++) ++*results, kill(getppid(), SIGUSR1), sched_yield());
	CHECK(waitpid(pid, &status, 0) == pid && status == 0 && *results == 200 && heartbeats > 0 && alarm(0) > 0);
	CHECK(msync((void *)results, P, MS_SYNC) == 0);
}

int main(int argc, char **argv) {
	if (argc > 1 && !strcmp(argv[1], "--inherited")) return inherited();
	if (argc > 1 && !strncmp(argv[1], "--print", 7)) {
		for (int i = 1; i < argc; i++) printf("[%s]", argv[i]);
		return printf(" %s\n", environ[0] ? environ[0] : "no environment") < 0;
	}
	RUN(CASE(exit_statuses), CASE(waitid_stops_and_continues), CASE(orphans_and_ignored_children),
	    CASE(groups_and_sessions), CASE(exec_errors), CASE(scripts_and_spawn), CASE(what_exec_keeps),
	    CASE(threads_share_and_lock), CASE(threads_end_together), CASE(futexes), CASE(clocks_and_limits),
	    CASE(niceness), CASE(test_harness));
}
