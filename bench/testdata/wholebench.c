/* Times whole programs, in vmbench.c's format: "name nanoseconds", the best of three runs.
 * With arguments, only the named rows run. bench/whole.go puts the programs in the working directory. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define LUA "./ld-linux-x86-64.so.2 --library-path . ./lua5.4"

static const struct { const char *name, *script; } rows[] = {
	{"shell_script", "for i in $(./busybox seq 40); do"
	                 "  echo \"line $i\" >/tmp/part$i; n=$(./busybox wc -c </tmp/part$i); case $n in 7 | 8) ;; *) exit 1 ;; esac;"
	                 "done; ./busybox cat /tmp/part* | ./busybox grep -c line; ./busybox rm /tmp/part*"},
	{"sort_and_gzip", "./busybox seq 30000 | ./busybox sort -r | ./busybox gzip | ./busybox wc -c"},
	{"lua_starts", "for i in 1 2 3 4 5 6 7 8 9 10; do " LUA " -e 'print(1 + 1)' || exit 1; done"},
	{"go_test", "./sort.test -test.short"},
	{"malloc_threads", "./wholebench churn"},
};

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1e9 + t.tv_nsec;
}

/* One of four threads that keep glibc's malloc busy, with blocks from 16 bytes to 256 KiB. */
static void *churn(void *arg) {
	enum { LIVE = 512, STEPS = 30000 };
	unsigned seed = (unsigned long)arg;
	char *live[LIVE] = {0};
	for (int step = 0; step < STEPS; step++) {
		int i = rand_r(&seed) % LIVE;
		size_t size = 16L << rand_r(&seed) % (step % 16 ? 8 : 15);
		live[i] = realloc(live[i], size);
		if (!live[i]) exit(1);
		for (size_t at = 0; at < size; at += 1024) live[i][at] = 1;
	}
	for (int i = 0; i < LIVE; i++) free(live[i]);
	return 0;
}

static int churn_in_threads(void) {
	pthread_t threads[4];
	for (long i = 0; i < 4; i++) pthread_create(&threads[i], 0, churn, (void *)i);
	for (int i = 0; i < 4; i++) pthread_join(threads[i], 0);
	return 0;
}

static double time_script(const char *name, const char *script) {
	double start = now();
	pid_t pid = fork();
	if (pid == 0) {
		dup2(open("/dev/null", O_WRONLY), 1);
		execl("./busybox", "sh", "-c", script, NULL);
		_exit(1);
	}
	int status;
	if (pid < 0 || waitpid(pid, &status, 0) != pid || status != 0) {
		printf("FAIL %s\n", name);
		exit(1);
	}
	return now() - start;
}

int main(int argc, char **argv) {
	if (argc == 2 && strcmp(argv[1], "churn") == 0) return churn_in_threads();
	for (size_t r = 0; r < sizeof rows / sizeof *rows; r++) {
		int wanted = argc == 1;
		for (int a = 1; a < argc; a++) wanted |= strcmp(argv[a], rows[r].name) == 0;
		if (!wanted) continue;
		double best = 1e30;
		for (int round = 0; round < 3; round++) {
			double took = time_script(rows[r].name, rows[r].script);
			if (took < best) best = took;
		}
		printf("%s %.0f\n", rows[r].name, best);
		fflush(stdout);
	}
	return 0;
}
