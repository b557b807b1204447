/* What only a machine with several CPUs does. */
#include "../check.h"
#include "pin.h"

static volatile long counter, finished;

static void *add(void *cpu) {
	pin((long)cpu);
	for (int i = 0; i < 10000000; i++) counter = counter + 1;
	return 0;
}

/* It tries until it succeeds, since a busy host may run the two CPUs one after the other. */
static void a_bare_counter_loses_updates(void) {
	do {
		pthread_t other;
		counter = 0;
		CHECK(pthread_create(&other, 0, add, (void *)1) == 0 && !add(0) && pthread_join(other, 0) == 0);
	} while (counter == 20000000);
}

static void *note_cpu(void *where) {
	while (!finished) *(volatile int *)where = sched_getcpu();
	return 0;
}

static void busy_threads_spread_out(void) {
	int cpus = sysconf(_SC_NPROCESSORS_ONLN), seen;
	volatile int where[8] = {0};
	pthread_t threads[8];
	cpu_set_t all;
	CHECK(sched_getaffinity(0, sizeof all, &all) == 0);
	pin(0);
	for (int i = 0; i < cpus; i++) CHECK(pthread_create(&threads[i], 0, note_cpu, (void *)&where[i]) == 0);
	for (int i = 0; i < cpus; i++) CHECK(pthread_setaffinity_np(threads[i], sizeof all, &all) == 0);
	do {
		nap(5), seen = 0;
		for (int i = 0; i < cpus; i++) seen |= 1 << where[i];
	} while (seen != (1 << cpus) - 1);
	finished = 1;
}

static void *rewrite(void *memory) {
	pin(1);
	for (;;) memset(memory, 1, MIB), counter++;
}

static void the_killer_reaches_a_running_thread(void) {
	pthread_t thread;
	int status = STATUS(
		pin(0);
		CHECK(pthread_create(&thread, 0, rewrite, map(MIB, RW, ANON)) == 0);
		while (!counter) {}
		for (;;) memset(map(MIB, RW, ANON), 1, MIB));
	CHECK(status == SIGKILL && figure("/proc/vmstat", "oom_kill") == 1);
}

/* One call that would last for hours must not keep the other CPUs out of the kernel. */
static void a_long_call_lets_others_in(void) {
	char *huge = map(1L << 30, PROT_READ, ANON);
	struct iovec parts[1024];
	for (int i = 0; i < 1024; i++) parts[i] = (struct iovec){huge, 1L << 30};
	pid_t child = SPAWN(pin(1); for (int null = open("/dev/null", O_WRONLY);;) writev(null, parts, 1024));
	pin(0);
	for (int i = 0; i < 20; i++) nap(1);
	CHECK(kill(child, SIGKILL) == 0 && status_of(child) == SIGKILL);
}

/* The kernel's heap shrinks and grows while every CPU uses it. */
static void the_kernels_own_pages_come_and_go(void) {
	int cpus = sysconf(_SC_NPROCESSORS_ONLN);
	long before = figure("/proc/tidemark", "Collections:");
	for (int round = 0; figure("/proc/tidemark", "Collections:") < before + 8; round++) {
		pid_t children[24];
		for (int i = 0; i < 24; i++) children[i] = SPAWN(pin((round + i) % cpus); slurp("/proc/self/smaps"));
		for (int i = 0; i < 24; i++) CHECK(status_of(children[i]) == 0);
	}
}

int main(int argc, char **argv) {
	RUN(CASE(a_bare_counter_loses_updates), CASE(busy_threads_spread_out), CASE(the_killer_reaches_a_running_thread),
	    CASE(a_long_call_lets_others_in), CASE(the_kernels_own_pages_come_and_go));
}
