/* Asks for memory in each way, and names the calls that were refused. With an argument, it forgets to check one. */
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { P = 4096, RW = PROT_READ | PROT_WRITE, ANON = MAP_PRIVATE | MAP_ANONYMOUS };

static void note(const char *call, int failed) {
	if (failed) dprintf(1, "%s:%s ", call, errno == ENOMEM ? "ENOMEM" : strerror(errno));
}

int main(int argc, char **argv) {
	long first = syscall(SYS_brk, 0);
	if (syscall(SYS_brk, first + P) == first) dprintf(1, "brk ");
	char *p = mmap(0, 3 * P, PROT_NONE, ANON, -1, 0);
	if (argc > 1) mprotect(p, P, RW), *p = 1;
	note("mmap", p == MAP_FAILED);
	if (p == MAP_FAILED) return 1;
	note("mprotect", mprotect(p, 3 * P, RW) != 0);
	note("shrink", mremap(p, 3 * P, P, 0) != p || mprotect(p, P, PROT_READ) != 0 || syscall(SYS_brk, first) != first);
	note("mremap", mremap(p, P, 9 * P, MREMAP_MAYMOVE) == MAP_FAILED);
	note("shmget", shmget(IPC_PRIVATE, P, 0600) < 0);
	note("fork", fork() < 0);
}
