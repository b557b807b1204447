// A child process and a thread run the very code that the first thread is stepped through.
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum role { FIRST, CHILD, THREAD };
volatile long *laps;

// The first thread spins here until both others have been round, so a timer tick must take the CPU from it.
void work(enum role role) {
	long child = laps[CHILD], thread = laps[THREAD];
	laps[role]++;
	if (role != FIRST)
		sched_yield();
	while (role == FIRST && (laps[CHILD] < child + 2 || laps[THREAD] < thread + 2))
		;
}

void *lap(void *argument) {
	enum role role = (long)argument;
	do {
		work(role);
	} while (role != FIRST);
	return 0;
}

void leave(void) {
	_exit(7); // leave
}

int main(void) {
	pthread_t thread;
	laps = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	pthread_create(&thread, 0, lap, (void *)THREAD);
	long role = fork() ? FIRST : CHILD; // fork
	lap((void *)role);                  // lap
	if (fork() == 0)
		leave();
	wait(0);
	execl("/bin/true", "true", NULL); // exec
}
