/* What must hold on any number of CPUs. Where there are two, the threads here run on different ones. */
#include "../check.h"
#include <asm/prctl.h>
#include <linux/membarrier.h>

static cpu_set_t allowed;
static int first, last;
static volatile long *turns; /* of the spinner, in shared memory */
static volatile int spinner_tid, spinner_cpu;

static void pin(int tid, int cpu) {
	cpu_set_t one;
	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	CHECK(sched_setaffinity(tid, sizeof one, &one) == 0);
}

static int here(void) {
	unsigned cpu = -1;
	CHECK(syscall(SYS_getcpu, &cpu, 0, 0) == 0);
	return cpu;
}

static void await_turns(long n) {
	for (long start = *turns; *turns < start + n;) sched_yield();
}

static void *spin(void *unused) {
	pin(0, last), spinner_tid = gettid();
	for (;;) ++*turns;
}

/* beside starts body on the last CPU, stays on the first, and waits until it has had a turn. */
static pthread_t beside(void *(*body)(void *), void *argument) {
	pthread_t thread;
	long before = *turns;
	pin(0, first);
	CHECK(pthread_create(&thread, 0, body, argument) == 0);
	while (*turns == before) sched_yield();
	return thread;
}

static void wrong_requests(void) {
	cpu_set_t set;
	unsigned node = -1;
	CPU_ZERO(&set);
	FAILS(sched_setaffinity(0, sizeof set, &set), EINVAL);
	CPU_SET(CPU_SETSIZE - 1, &set);
	FAILS(sched_setaffinity(0, sizeof set, &set), EINVAL);
	FAILS(syscall(SYS_sched_setaffinity, 0, 0, &allowed), EINVAL);
	FAILS(syscall(SYS_sched_setaffinity, 0, 8, BAD), EFAULT);
	FAILS(syscall(SYS_sched_setaffinity, -5, 8, BAD), EFAULT);
	FAILS(syscall(SYS_sched_setaffinity, -5, sizeof set, &set), ESRCH);
	FAILS(syscall(SYS_sched_getaffinity, 0, 4, &set), EINVAL);
	FAILS(syscall(SYS_sched_getaffinity, -5, sizeof set, &set), ESRCH);
	FAILS(syscall(SYS_getcpu, BAD, &node, 0), EFAULT);
	CHECK(node != -1 && syscall(SYS_getcpu, 0, 0, 0) == 0);
	CPU_SET(first, &set); /* those that do not exist are left out */
	CHECK(sched_setaffinity(0, sizeof set, &set) == 0 && sched_getaffinity(0, sizeof set, &set) == 0 && CPU_COUNT(&set) == 1);
}

static int last_cpu_in_stat(void) {
	char *field = strrchr(slurp("/proc/self/stat"), ')');
	for (int n = 2; n < 39; n++) field = strchr(field, ' ') + 1;
	return atoi(field);
}

static void a_pinned_thread_is_where_it_asked_to_be(void) {
	for (int cpu = first; cpu <= last; cpu++) {
		if (!CPU_ISSET(cpu, &allowed)) continue;
		pin(0, cpu);
		CHECK(here() == cpu && sched_getcpu() == cpu && last_cpu_in_stat() == cpu && status_kb("Cpus_allowed_list:") == cpu);
		nap(1);
		CHECK(here() == cpu && STATUS(CHECK(here() == cpu)) == 0);
	}
}

static int count(const char *path, const char *start) {
	int n = 0;
	char line[8192];
	FILE *f = fopen(path, "r");
	while (fgets(line, sizeof line, f)) n += !strncmp(line, start, strlen(start));
	return n;
}

static void every_source_gives_one_count(void) {
	long n = sysconf(_SC_NPROCESSORS_ONLN);
	CHECK(n >= CPU_COUNT(&allowed) && count("/proc/cpuinfo", "processor") == n && count("/proc/stat", "cpu") == n + 1);
}

static void *report_cpu(void *unused) {
	pin(0, last), spinner_tid = gettid();
	for (;;) spinner_cpu = here(), ++*turns;
}

static void a_running_thread_can_be_moved(void) {
	beside(report_cpu, 0);
	for (int i = 0; i < 20; i++) {
		int to = i % 2 ? last : first;
		pin(spinner_tid, to), await_turns(2);
		CHECK(spinner_cpu == to);
	}
}

static void registers_move_with_their_thread(void) {
	long base;
	unsigned short control;
	for (int i = 1; i <= 20; i++) {
		unsigned short wanted = 0x37f | i % 4 << 10;
		__asm__ volatile("fldcw %0" ::"m"(wanted));
		CHECK(syscall(SYS_arch_prctl, ARCH_SET_GS, i * P) == 0);
		pin(0, i % 2 ? last : first);
		__asm__ volatile("fnstcw %0" : "=m"(control));
		CHECK(control == wanted && syscall(SYS_arch_prctl, ARCH_GET_GS, &base) == 0 && base == i * P);
	}
}

static long barrier(int command) { return syscall(SYS_membarrier, command, 0, 0); }

static void barriers_need_registering(void) {
	CHECK(barrier(MEMBARRIER_CMD_QUERY) & MEMBARRIER_CMD_PRIVATE_EXPEDITED);
	FAILS(barrier(3), EINVAL);
	FAILS(syscall(SYS_membarrier, MEMBARRIER_CMD_QUERY, 2, 0), EINVAL);
	FAILS(barrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED), EPERM);
	CHECK(barrier(MEMBARRIER_CMD_GLOBAL_EXPEDITED) == 0 && barrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) == 0);
	FAILS(barrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE), EPERM);
	CHECK(STATUS(CHECK(barrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED) == 0)) == 0);
	CHECK(STATUS(execl(self, self, "--unregistered", NULL); _exit(1)) == 0);
	beside(spin, 0);
	CHECK(barrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED) == 0);
}

static void leave(int sig, siginfo_t *info, void *context) { syscall(SYS_exit, 0); }

static void signals_exit_and_exec_reach_a_running_thread(void) {
	handle(SIGUSR1, leave, 0);
	pthread_t thread = beside(spin, 0);
	CHECK(pthread_kill(thread, SIGUSR1) == 0 && pthread_join(thread, 0) == 0);
	CHECK(STATUS(beside(spin, 0); _exit(7)) == 7 << 8);
	CHECK(STATUS(beside(spin, 0); execl(self, self, "--unregistered", NULL); _exit(1)) == 0);
	long after = *turns;
	nap(10);
	CHECK(*turns == after);
}

static void a_stopped_process_has_stopped_everywhere(void) {
	pid_t child = SPAWN(beside(spin, 0); pause());
	for (int i = 0, status; i < 20; i++) {
		await_turns(1);
		CHECK(kill(child, SIGSTOP) == 0 && waitpid(child, &status, WUNTRACED) == child);
		long stopped_at = *turns;
		nap(1);
		CHECK(*turns == stopped_at && kill(child, SIGCONT) == 0);
	}
	CHECK(kill(child, SIGKILL) == 0 && status_of(child) == SIGKILL);
}

static void the_clock_of_a_running_thread_moves(void) {
	clockid_t id;
	struct timespec before = {0}, t;
	CHECK(pthread_getcpuclockid(beside(spin, 0), &id) == 0);
	while (before.tv_nsec < 20000000 && !before.tv_sec) {
		CHECK(clock_gettime(id, &t) == 0 && (t.tv_sec > before.tv_sec || t.tv_nsec >= before.tv_nsec));
		before = t;
	}
}

static volatile int taken_away;

/* The write that follows a look at taken_away must fault, and the handler ends the thread. */
static void *write_until_fault(void *page) {
	pin(0, last);
	for (;; ++*turns) {
		int too_late = taken_away;
		poke(page, 1);
		CHECK(!too_late);
	}
}

static void a_page_is_taken_from_every_cpu(void) {
	handle(SIGSEGV, leave, 0);
	free(malloc(1)); /* so that the C library does not move the break later */
	for (int i = 0; i < 24; i++) {
		long size = i / 4 % 2 ? 100 * P : P; /* a few pages are named to the TLB, and many are not */
		char *start = i % 4 ? map(size, RW, ANON) : (char *)((uintptr_t)sbrk(size + P) + P & -P);
		memset(start, 1, size), taken_away = 0;
		char *elsewhere = map(size, RW, ANON);
		pthread_t thread = beside(write_until_fault, start + size - P);
		switch (i % 4) {
		case 0: CHECK(brk(start) == 0); break;
		case 1: CHECK(munmap(start, size) == 0); break;
		case 2: CHECK(mprotect(start, size, PROT_READ) == 0); break;
		case 3: CHECK(mremap(start, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, elsewhere) == elsewhere); break;
		}
		taken_away = 1;
		CHECK(pthread_join(thread, 0) == 0);
	}
}

static void *count_up(void *word) {
	pin(0, last);
	for (;;) ++*(volatile long *)word, ++*turns;
}

static void a_child_does_not_see_later_writes(void) {
	volatile long *word = (long *)map(P, RW, ANON);
	beside(count_up, (void *)word);
	for (int i = 0; i < 20; i++) {
		CHECK(STATUS(long at_fork = *word; await_turns(1000); CHECK(*word == at_fork)) == 0);
	}
}

static void *read_until_changed(void *page) {
	pin(0, last);
	while (!peek(page)) ++*turns;
	return 0;
}

static void a_reader_follows_the_copy(void) {
	for (int i = 0; i < 20; i++) {
		char *page = map(P, RW, ANON);
		if (i % 2) poke(page, 0); /* or else it has the frame of zeros */
		pthread_t thread = beside(read_until_changed, page);
		pid_t sharer = SPAWN(pause());
		await_turns(2), poke(page, 1);
		CHECK(pthread_join(thread, 0) == 0 && kill(sharer, SIGKILL) == 0 && status_of(sharer) == SIGKILL);
	}
}

int main(int argc, char **argv) {
	if (argc == 2 && !strcmp(argv[1], "--unregistered")) return barrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED) != -1;
	CHECK(sched_getaffinity(0, sizeof allowed, &allowed) == 0);
	while (!CPU_ISSET(first, &allowed)) first++;
	for (last = CPU_SETSIZE - 1; !CPU_ISSET(last, &allowed);) last--;
	turns = (long *)map(P, RW, SHARED);
	RUN(CASE(wrong_requests), CASE(a_pinned_thread_is_where_it_asked_to_be), CASE(every_source_gives_one_count),
	    CASE(a_running_thread_can_be_moved), CASE(registers_move_with_their_thread), CASE(barriers_need_registering),
	    CASE(signals_exit_and_exec_reach_a_running_thread), CASE(a_stopped_process_has_stopped_everywhere),
	    CASE(the_clock_of_a_running_thread_moves), CASE(a_page_is_taken_from_every_cpu), CASE(a_child_does_not_see_later_writes),
	    CASE(a_reader_follows_the_copy));
}
