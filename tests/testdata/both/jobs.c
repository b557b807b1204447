/* Orphaned groups, ids, clocks of CPU time, and what /proc says of threads. */
#include "../check.h"
#include <linux/futex.h>
#include <sys/times.h>

static void *idle(void *tid) {
	if (tid) *(volatile pid_t *)tid = gettid();
	for (;;) pause();
}

static pid_t start_thread(pthread_t *thread) {
	static volatile pid_t tid;
	CHECK(!pthread_create(thread, 0, idle, (void *)&tid));
	while (!tid) sched_yield();
	return tid;
}

static int all_have_gone(int alive[2]) {
	char c;
	return close(alive[1]) == 0 && read(alive[0], &c, 1) == 0;
}

/* The job's two processes hold alive open. One is stopped, and only SIGHUP and SIGCONT will end them. */
static void a_stopped_job_outlives_its_leader(void) {
	int alive[2];
	CHECK(setsid() > 0 && pipe(alive) == 0 && signal(SIGHUP, SIG_DFL) != SIG_ERR);
	CHECK(STATUS(setpgid(0, 0); waitpid(SPAWN(raise(SIGSTOP); idle(0)), 0, WUNTRACED)) == 0);
	CHECK(all_have_gone(alive));
}

static void the_terminal_cannot_stop_an_orphan(void) {
	int status;
	CHECK(setsid() > 0 && signal(SIGTSTP, SIG_DFL) != SIG_ERR && signal(SIGTTIN, SIG_DFL) != SIG_ERR);
	CHECK(raise(SIGTSTP) == 0 && raise(SIGTTIN) == 0);
	pid_t job = SPAWN(setpgid(0, 0); raise(SIGTSTP));
	CHECK(waitpid(job, &status, WUNTRACED) == job && WSTOPSIG(status) == SIGTSTP && kill(job, SIGKILL) == 0);
}

static void a_parent_in_vfork_can_be_killed(void) {
	int held[2], started[2];
	char c;
	CHECK(pipe(held) == 0 && pipe(started) == 0);
	pid_t parent = SPAWN(close(held[1]); if (!vfork()) _exit(write(started[1], "", 1) + read(held[0], &c, 1)));
	CHECK(read(started[0], &c, 1) == 1 && kill(parent, SIGTERM) == 0 && status_of(parent) == SIGTERM);
}

static void threads_and_process_1_are_targets(void) {
	pthread_t thread;
	struct rlimit l;
	pid_t tid = start_thread(&thread);
	CHECK(kill(tid, 0) == 0 && prlimit(tid, RLIMIT_DATA, 0, &l) == 0 && getpgid(tid) == getpgrp() && getsid(tid) == getsid(0));
	FAILS(syscall(SYS_tgkill, tid, tid, 0), ESRCH);
	CHECK((kill(1, 0) == 0 || errno == EPERM) && getpgid(1) >= 0 && getsid(1) >= 0 && !strncmp(slurp("/proc/1/stat"), "1 (", 3));
}

static int end_at_once(void *unused) { return unused != 0; }

static void clone_clears_the_word_of_any_who_share_memory(void) {
	static char stack[4 * P];
	static volatile pid_t word = -1, told;
	pid_t pid = clone(end_at_once, stack + sizeof stack, CLONE_VM | CLONE_PARENT_SETTID | CLONE_CHILD_CLEARTID | SIGCHLD, 0, &told, 0, &word);
	CHECK(pid == told && status_of(pid) == 0 && word == 0);
	word = -1;
	pid = syscall(SYS_clone, CLONE_CHILD_SETTID | CLONE_CHILD_CLEARTID | SIGCHLD, 0, 0, &word, 0);
	if (!pid) _exit(word != gettid());
	CHECK(status_of(pid) == 0 && word == -1);
}

static void kill_is_not_held_to_the_queues_limit(void) {
	sigset_t set;
	sigemptyset(&set), sigaddset(&set, SIGRTMIN), sigprocmask(SIG_BLOCK, &set, 0);
	limit(RLIMIT_SIGPENDING, 0);
	FAILS(sigqueue(getpid(), SIGRTMIN, (union sigval){0}), EAGAIN);
	CHECK(kill(getpid(), SIGRTMIN) == 0 && kill(getpid(), SIGRTMIN) == 0 && sigtimedwait(&set, 0, &(struct timespec){0}) == SIGRTMIN);
	FAILS(sigtimedwait(&set, 0, &(struct timespec){0}), EAGAIN);
}

static void *spin(void *unused) {
	for (;;) sched_yield();
	return unused;
}

static void clocks_of_cpu_time(void) {
	clockid_t id;
	pthread_t thread;
	struct timespec t;
	CHECK(!pthread_create(&thread, 0, spin, 0) && clock_nanosleep(CLOCK_PROCESS_CPUTIME_ID, 0, &(struct timespec){0, 10000000}, 0) == 0);
	CHECK(pthread_getcpuclockid(thread, &id) == 0 && clock_gettime(id, &t) == 0 && (t.tv_sec || t.tv_nsec));
	CHECK(clock_getcpuclockid(getppid(), &id) == 0 && clock_gettime(id, &t) == 0 && clock_getres(id, &t) == 0);
	pid_t gone = SPAWN();
	CHECK(status_of(gone) == 0 && clock_getcpuclockid(gone, &id) == ESRCH);
	FAILS(syscall(SYS_clock_nanosleep, CLOCK_THREAD_CPUTIME_ID, 0, &t, 0), EOPNOTSUPP);
}

/* Each loop goes on until the kernel has seen it, so the host's speed does not matter. */
static void system_time_is_apart(void) {
	static char block[1 << 16];
	struct tms start, middle, end;
	int zeros = open("/dev/zero", O_RDONLY);
	times(&start);
	do
		for (volatile int i = 0; i < 1000000; i++) continue;
	while (times(&middle), middle.tms_utime + middle.tms_stime < start.tms_utime + start.tms_stime + 10);
	do CHECK(read(zeros, block, sizeof block) > 0);
	while (times(&end), end.tms_stime < middle.tms_stime + 5);
	CHECK(middle.tms_utime > 0 && end.tms_utime >= middle.tms_utime);
}

static void threads_in_proc(void) {
	pthread_t thread;
	char name[16], path[64];
	pid_t tid = start_thread(&thread);
	CHECK(pthread_setname_np(thread, "worker") == 0 && pthread_getname_np(thread, name, sizeof name) == 0 && !strcmp(name, "worker"));
	CHECK(strcmp(slurp("/proc/self/comm"), "worker\n") && figure("/proc/thread-self/status", "\nPid:") == getpid());
	sprintf(path, "/proc/self/task/%d/status", tid);
	CHECK(figure(path, "\nPid:") == tid && figure(path, "Tgid:") == getpid());
	int entries = 0;
	for (DIR *dir = opendir("/proc/self/task"); readdir(dir);) entries++;
	CHECK(entries == 4 && strstr(slurp("/proc/cpuinfo"), " sse2") && strchr(slurp("/proc/loadavg"), '/') && strstr(slurp("/proc/self/mounts"), " /"));
	CHECK(figure("/proc/sys/kernel/pid_max", "") > tid && figure("/proc/sys/kernel/tainted", "") >= 0);
}

static void a_line_in_pieces_stays_whole(void) {
	char before[256], pieces[256] = "";
	CHECK(sscanf(slurp("/proc/self/maps"), "%255[^\n]", before) == 1);
	int fd = open("/proc/self/maps", O_RDONLY);
	CHECK(read(fd, pieces, 9) == 9 && mmap((void *)0x200000, P, RW, ANON | MAP_FIXED_NOREPLACE, -1, 0) != MAP_FAILED);
	CHECK(status_kb("VmSize:") > 0 && read(fd, pieces + 9, strlen(before) - 9) > 0 && !strcmp(before, pieces));
}

int main(int argc, char **argv) {
	RUN(CASE(a_stopped_job_outlives_its_leader), CASE(the_terminal_cannot_stop_an_orphan),
	    CASE(a_parent_in_vfork_can_be_killed), CASE(threads_and_process_1_are_targets), CASE(clone_clears_the_word_of_any_who_share_memory),
	    CASE(kill_is_not_held_to_the_queues_limit), CASE(clocks_of_cpu_time), CASE(system_time_is_apart), CASE(threads_in_proc),
	    CASE(a_line_in_pieces_stays_whole));
}
