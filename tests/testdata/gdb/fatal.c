// Dies in the way that its argument names.
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

int victim(char *how, int *nowhere, int zero) {
	int local = 77;
	if (!strcmp(how, "segv"))
		*nowhere = local; // segv
	if (!strcmp(how, "fpe"))
		local /= zero; // fpe
	if (!strcmp(how, "abort"))
		abort();
	if (fork() == 0) {
		local = 88; // the child's space is the one in CR3 when the parent dies
		if (!strcmp(how, "child"))
			*nowhere = local;
		kill(getppid(), SIGUSR1);
		for (;;)
			;
	}
	wait(0);
	return 0;
}

int main(int argc, char **argv) {
	int outer = 55;
	return victim(argv[1], 0, 0) + outer;
}
