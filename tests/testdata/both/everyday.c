/* What everyday tools and course exercises use: timers, robust mutexes, IDs, many descriptors. */
#include "../check.h"
#include <spawn.h>
#include <sys/socket.h>

#define MS 1000000L

static timer_t new_timer(clockid_t clock, int sig, long value) {
	timer_t timer;
	sigset_t set;
	sigemptyset(&set), sigaddset(&set, sig), sigprocmask(SIG_BLOCK, &set, 0);
	CHECK(timer_create(clock, &(struct sigevent){.sigev_notify = SIGEV_SIGNAL, .sigev_signo = sig, .sigev_value.sival_int = value}, &timer) == 0);
	return timer;
}

static void arm(timer_t timer, long first, long period) { CHECK(timer_settime(timer, 0, &(struct itimerspec){{0, period}, {0, first}}, 0) == 0); }

static siginfo_t await_signal(int sig) {
	sigset_t set;
	siginfo_t info;
	sigemptyset(&set), sigaddset(&set, sig);
	CHECK(sigwaitinfo(&set, &info) == sig);
	return info;
}

static int is_pending(int sig) {
	sigset_t set;
	return sigpending(&set), sigismember(&set, sig);
}

static void each_timer_sends_its_own_signal(void) {
	timer_t first = new_timer(CLOCK_MONOTONIC, SIGUSR1, 1), second = new_timer(CLOCK_REALTIME, SIGUSR1, 2);
	struct itimerspec left;
	arm(first, MS, 0);
	CHECK(timer_settime(second, TIMER_ABSTIME, &(struct itimerspec){.it_value.tv_sec = 1}, 0) == 0); /* long ago */
	nap(5);
	siginfo_t a = await_signal(SIGUSR1), b = await_signal(SIGUSR1);
	CHECK(a.si_code == SI_TIMER && a.si_value.sival_int + b.si_value.sival_int == 3);
	CHECK(timer_gettime(first, &left) == 0 && left.it_value.tv_sec == 0 && left.it_value.tv_nsec == 0);
	CHECK(timer_settime(second, TIMER_ABSTIME, &(struct itimerspec){{7, 0}, {time(0) + 1000, 0}}, 0) == 0);
	CHECK(timer_gettime(second, &left) == 0 && left.it_value.tv_sec > 800 && left.it_value.tv_sec <= 1000 && left.it_interval.tv_sec == 7);
	CHECK(STATUS(FAILS(timer_gettime(second, &left), EINVAL)) == 0 && timer_delete(second) == 0);
	FAILS(timer_delete(second), EINVAL);
}

static void a_blocked_timer_overruns(void) {
	timer_t timer = new_timer(CLOCK_MONOTONIC, SIGRTMIN, 0);
	arm(timer, MS, MS), nap(30);
	siginfo_t info = await_signal(SIGRTMIN);
	CHECK(info.si_overrun >= 28 && timer_getoverrun(timer) == info.si_overrun);
	CHECK(await_signal(SIGRTMIN).si_code == SI_TIMER);
}

static void timers_of_cpu_time(void) {
	arm(new_timer(CLOCK_THREAD_CPUTIME_ID, SIGUSR1, 0), 10 * MS, 0), arm(new_timer(CLOCK_PROCESS_CPUTIME_ID, SIGUSR2, 0), 10 * MS, 0);
	while (!is_pending(SIGUSR1) || !is_pending(SIGUSR2)) {}
	CHECK(clock() >= 10000);
}

static volatile int called;
static void call_back(union sigval value) { called = value.sival_int; }

static void a_timer_starts_a_thread(void) {
	timer_t timer;
	CHECK(timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_notify = SIGEV_THREAD, .sigev_notify_function = call_back, .sigev_value.sival_int = 7}, &timer) == 0);
	for (arm(timer, MS, 0); called != 7;) nap(1);
}

static void timer_mistakes(void) {
	int id;
	FAILS(syscall(SYS_timer_create, 99, 0, &id), EINVAL);
	FAILS(syscall(SYS_timer_create, CLOCK_MONOTONIC, BAD, &id), EFAULT);
	FAILS(syscall(SYS_timer_create, CLOCK_MONOTONIC, 0, BAD), EFAULT);
	FAILS(syscall(SYS_timer_create, CLOCK_MONOTONIC, &(struct sigevent){.sigev_signo = 65}, &id), EINVAL);
	CHECK(syscall(SYS_timer_create, CLOCK_MONOTONIC, 0, &id) == 0);
	FAILS(syscall(SYS_timer_settime, id, 0, &(struct itimerspec){.it_value.tv_nsec = -1}, 0), EINVAL);
	DIES(SIGALRM, syscall(SYS_timer_create, CLOCK_MONOTONIC, 0, &id); syscall(SYS_timer_settime, id, 0, &(struct itimerspec){.it_value.tv_nsec = 1}, 0); pause());
}

static pthread_mutex_t *robust_mutexes(void) {
	pthread_mutex_t *mutexes = (pthread_mutex_t *)map(P, RW, SHARED);
	pthread_mutexattr_t kind;
	pthread_mutexattr_init(&kind), pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST), pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED);
	for (int i = 0; i < 2; i++) CHECK(pthread_mutex_init(&mutexes[i], &kind) == 0);
	return mutexes;
}

static void *lock_and_end(void *mutex) { return pthread_mutex_lock(mutex), NULL; }

static void a_robust_mutex_outlives_its_owner(void) {
	pthread_mutex_t *m = robust_mutexes();
	pthread_t thread;
	CHECK(pthread_create(&thread, 0, lock_and_end, m) == 0 && pthread_join(thread, 0) == 0);
	CHECK(pthread_mutex_lock(m) == EOWNERDEAD && pthread_mutex_consistent(m) == 0 && pthread_mutex_unlock(m) == 0);

	pid_t owner = SPAWN(pthread_mutex_lock(&m[0]); pthread_mutex_lock(&m[1]); pause());
	wait_until_asleep(owner);
	pid_t waiter = SPAWN(CHECK(pthread_mutex_lock(&m[0]) == EOWNERDEAD));
	wait_until_asleep(waiter);
	CHECK(kill(owner, SIGKILL) == 0 && status_of(owner) == SIGKILL && status_of(waiter) == 0 && pthread_mutex_trylock(&m[1]) == EOWNERDEAD);

	m = robust_mutexes();
	CHECK(STATUS(pthread_mutex_lock(m); execl(self, self, "--exit", NULL)) == 0 && pthread_mutex_trylock(m) == EOWNERDEAD);
}

static void a_damaged_robust_list_hurts_nobody(void) {
	static void *circle = &circle, *head[3] = {&circle, 0, BAD};
	void *found;
	size_t size;
	FAILS(syscall(SYS_set_robust_list, head, 8), EINVAL);
	CHECK(syscall(SYS_set_robust_list, head, 24) == 0 && syscall(SYS_get_robust_list, 0, &found, &size) == 0 && found == head && size == 24);
}

/* GNU make starts every recipe this way. */
static void spawn_resets_ids(void) {
	posix_spawnattr_t attributes;
	pid_t pid;
	posix_spawnattr_init(&attributes), posix_spawnattr_setflags(&attributes, POSIX_SPAWN_RESETIDS);
	CHECK(posix_spawn(&pid, self, 0, &attributes, (char *[]){self, "--exit", 0}, environ) == 0 && status_of(pid) == 0);
	CHECK(setresuid(-1, getuid(), -1) == 0 && setresgid(getgid(), -1, -1) == 0 && setreuid(-1, getuid()) == 0 && setregid(-1, -1) == 0);
}

static void capabilities_have_a_version(void) {
	unsigned header[2] = {0}, data[7] = {[2] = 9, [6] = 9};
	CHECK(syscall(SYS_capget, header, 0) == 0 && header[0] == 0x20080522);
	CHECK(syscall(SYS_capget, header, data) == 0 && data[2] != 9 && data[6] == 9);
	FAILS(syscall(SYS_capget, (unsigned[2]){1}, data), EINVAL);
	FAILS(syscall(SYS_capget, header, BAD), EFAULT);
}

static void the_descriptor_limit_can_be_raised(void) {
	unsigned long set[4096 / 64] = {[4095 / 64] = 1UL << 63};
	int counter = eventfd(1, 0);
	CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){4096, 4096}) == 0);
	while (dup(counter) >= 0) {}
	CHECK(errno == EMFILE && STATUS(CHECK(syscall(SYS_select, 4096, set, 0, 0, 0) == 1)) == 0);
	FAILS(dup2(counter, 4096), EBADF);
}

static void a_bad_buffer_matters_only_with_data(void) {
	int ends[2], pair[2], file = memfd_create("", 0);
	char c;
	CHECK(pipe(ends) == 0 && close(ends[1]) == 0 && socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair) == 0);
	CHECK(read(ends[0], BAD, 1) == 0 && read(file, BAD, 1) == 0 && read(open("/dev/null", O_RDONLY), BAD, 1) == 0);
	FAILS(read(pair[0], BAD, 1), EAGAIN);
	FAILS(read(eventfd(0, EFD_NONBLOCK), BAD, 8), EAGAIN);
	FAILS(read(eventfd(1, 0), BAD, 8), EFAULT);
	FAILS(read(open(".", O_RDONLY), BAD, 1), EISDIR);
	FAILS(read(open("/dev/zero", O_RDONLY), BAD, 1), EFAULT);
	CHECK(write(pair[1], "s", 1) == 1 && pwrite(file, "f", 1, 0) == 1);
	FAILS(read(pair[0], BAD, 1), EFAULT);
	FAILS(read(file, BAD, 1), EFAULT);
	CHECK(read(pair[0], &c, 1) == 1 && c == 's' && read(file, &c, 1) == 1 && c == 'f');
	CHECK(close(pair[1]) == 0 && readv(pair[0], &(struct iovec){BAD, 1}, 1) == 0);
}

static void a_read_only_device_stays_read_only(void) {
	char *p = mmap(0, P, PROT_READ, MAP_SHARED, open("/dev/zero", O_RDONLY), 0);
	CHECK(p != MAP_FAILED);
	FAILS(mprotect(p, P, PROT_WRITE), EACCES);
}

/* valgrind checks that a mapping of no file has device 00:00. */
static void the_vdso_has_no_device(void) {
	char *maps = slurp("/proc/self/maps"), *name = strstr(maps, "[vdso]");
	CHECK(name);
	*name = 0;
	CHECK(strstr(strrchr(maps, '\n'), " 00:00 0 "));
}

static volatile int finished;

/* The kernel single-steps a thread that it preempts, and the thread must never see that. */
static void *watch_the_trap_flag(void *unused) {
	while (!finished) {
		long flags, result = SYS_getppid;
		for (int i = 0; i < 1000; i++) {
			__asm__ volatile("nop; nop; pushfq; pop %0; push %0; popfq" : "=r"(flags));
			CHECK(!(flags & 0x100));
		}
		__asm__ volatile("syscall; mov %%r11, %1" : "+a"(result), "=r"(flags) : : "rcx", "r11");
		CHECK(!(flags & 0x100));
	}
	return 0;
}

static void preemption_is_invisible(void) {
	pthread_t threads[8];
	for (int i = 0; i < 8; i++) CHECK(pthread_create(&threads[i], 0, watch_the_trap_flag, 0) == 0);
	nap(100), finished = 1;
	for (int i = 0; i < 8; i++) CHECK(pthread_join(threads[i], 0) == 0);
}

int main(int argc, char **argv) {
	if (argc > 1 && !strcmp(argv[1], "--exit")) return 0;
	RUN(CASE(each_timer_sends_its_own_signal), CASE(a_blocked_timer_overruns), CASE(timers_of_cpu_time), CASE(a_timer_starts_a_thread),
	    CASE(timer_mistakes), CASE(a_robust_mutex_outlives_its_owner), CASE(a_damaged_robust_list_hurts_nobody), CASE(spawn_resets_ids),
	    CASE(capabilities_have_a_version), CASE(the_descriptor_limit_can_be_raised), CASE(a_bad_buffer_matters_only_with_data),
	    CASE(a_read_only_device_stays_read_only), CASE(the_vdso_has_no_device), CASE(preemption_is_invisible));
}
