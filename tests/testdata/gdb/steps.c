// Lines that each take the kernel's help. The tests know a line by its comment.
#include <signal.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PAGE 4096
#define CALL(number, a, b) asm volatile("syscall" : "=a"(result) : "a"(number), "D"(a), "S"(b) : "rcx", "r11", "memory")

char fresh[8 * PAGE];
int table[64 * PAGE] = {[40 * PAGE] = 1234};
volatile int handled;

void handler(int signal) { handled++; }

// Its page is absent until it is called. The alignment keeps fault-around for other code from mapping the page.
__attribute__((aligned(16 * PAGE), section("far"))) int distant(int n) {
	fresh[5 * PAGE] = n; // distant
	return n + 1;
}

int main(void) {
	long result, pid = getpid(), nap[2] = {0, 10000000};
	signal(SIGUSR1, handler);
	fresh[2 * PAGE] = 1;            // touch
	result = distant(41);           // call
	CALL(SYS_nanosleep, nap, 0);    // sleep
	CALL(SYS_kill, pid, SIGUSR1);   // signal
	asm("rdtsc" ::: "rax", "rdx");  // clock
	for (int i = 0; i < 3; i++)     // loop
		fresh[(i + 6) * PAGE - 1] = 1;
	puts("stepped");                // print
	CALL(SYS_exit_group, 3, 0);     // exit
}
