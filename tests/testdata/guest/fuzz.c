/* fuzz SEED CALLS makes random system calls with random arguments. Its children
 * may come to any end. The kernel must not, and its books must balance. */
#include "../check.h"

static const short calls[] = {
	0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 10, 10, 11, 11, 12, 12, 13, 14, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 25, 26, 27, 28, 28, 29, 30, 31,
	32, 33, 35, 36, 37, 38, 56, 59, 61, 62, 63, 67, 72, 74, 76, 77, 79, 80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 90, 91, 92, 95, 96, 97, 98, 99,
	100, 109, 115, 118, 121, 124, 127, 128, 129, 131, 133, 137, 138, 157, 158, 160, 200, 201, 202, 204, 213, 217, 218, 228, 229, 230, 232,
	233, 234, 247, 257, 258, 259, 260, 262, 263, 264, 265, 266, 267, 268, 269, 270, 271, 280, 281, 290, 291, 292, 293, 302, 316, 318, 319, 439,
	40, 41, 44, 45, 46, 47, 48, 51, 52, 53, 54, 55, 72, 73, 140, 141, 149, 150, 151, 152, 221, 285, 295, 296, 325, 327, 328, 203, 309, 324,
	64, 65, 65, 66, 68, 69, 70, 71, 113, 117, 125, 191, 195, 199, 220, 222, 223, 223, 224, 225, 226, 273, 274, 75, 162, 306,
};

static const char *const paths[] = {
	"a", "b", "a/b", "a/..", "b/a/", ".", "..", "", "/tmp/fuzz/a", "/dev/zero", "/dev/null", "/dev/urandom", "/dev/fd/3", "/dev/fd/4/a", "/dev/stdin",
	"/proc/self/maps", "/proc/self/pagemap", "/proc/self/fd", "/proc/self/cwd", "/proc/self/stat", "/proc/self/cmdline", "/proc",
	"/proc/self/smaps", "/proc/self/task", "/proc/thread-self/comm", "/proc/1/stat", "/proc/loadavg", "/proc/self/exe", "solaris", "linux",
};

static char *const arena = (char *)0x100000000;
static volatile long *made;
static pid_t supervisor;

static long argument(void) {
	static const long edges[] = {-1, -100, -P, 1L << 31, 1L << 32, 1L << 40, (1L << 47) - P, 1L << 47, 1L << 63, ~(1L << 63), -0x7fee7000, 0x54494445};
	switch (below(12)) {
	case 0: case 1: return 0;
	case 2: case 3: case 4: return below(9);
	case 5: return (long)paths[below(sizeof paths / sizeof *paths)];
	case 6: return (long)arena + below(64) * P;
	case 7: return (long)(below(2) ? arena : B) + below(64 * P);
	case 8: return below(16) * P;
	case 9: return 1L << below(22) | 1L << below(12) | below(4);
	case 10: return edges[below(sizeof edges / sizeof *edges)];
	default: return below(2) ? below(70) : (long)random64();
	}
}

static void wake(int sig, siginfo_t *info, void *context) { (void)sig, (void)info, (void)context; }

static int removes_a_device(long nr, const long *a) {
	if (nr != SYS_unlink && nr != SYS_unlinkat && nr != SYS_rename && nr != SYS_renameat && nr != SYS_renameat2) return 0;
	for (int j = 0; j < 4; j++)
		for (unsigned i = 0; i < sizeof paths / sizeof *paths; i++)
			if (a[j] == (long)paths[i] && !strncmp(paths[i], "/dev", 4)) return 1;
	return 0;
}

static inline void call_at_random(void) {
	if (access("/disk", F_OK) == 0) mkdir("/disk/fuzz", 0777), symlink("/disk/fuzz", "/tmp/fuzz");
	mkdir("/tmp/fuzz", 0777), mkdir("/tmp/fuzz/in", 0777);
	if (setpgid(0, 0) || chdir("/tmp/fuzz/in")) return;
	dup2(open("/dev/null", O_RDWR), 1), dup2(1, 2), open("b", O_RDWR | O_CREAT | O_NONBLOCK, 0777), open(".", O_RDONLY), syscall(SYS_pipe2, (int[2]){0}, O_NONBLOCK);
	syscall(SYS_socketpair, 1, 1 | O_NONBLOCK, 0, (int[2]){0}), eventfd(0, 0), epoll_create1(0), mmap(arena, 64 * P, RW, ANON | MAP_FIXED, -1, 0);
	for (int i = 0; i < 64 * P / 8; i += 1 + below(64)) ((long *)arena)[i] = argument();
	signal(SIGPIPE, SIG_IGN), signal(SIGXFSZ, SIG_IGN), handle(SIGALRM, wake, 0);
	long set = syscall(SYS_semget, 1, 3, IPC_CREAT), queue = syscall(SYS_msgget, 1, IPC_CREAT);
	for (int i = 0; i < 2000; i++) {
		long nr = below(200) ? calls[below(sizeof calls / sizeof *calls)] : below(500), a[6];
		for (int j = 0; j < 6; j++) a[j] = argument();
		if (nr == SYS_mmap && below(2)) a[2] = below(8), a[3] = (1 + below(2)) | (below(2) ? MAP_FIXED : 0) | (below(2) ? MAP_ANONYMOUS : 0), a[4] = 4, a[5] = below(3) * P;
		if (nr == SYS_mmap && !below(4)) a[3] |= 1 << below(19);
		if (nr == SYS_madvise && below(2)) a[0] = (long)arena + below(64) * P, a[1] = below(8) * P, a[2] = below(26);
		struct flock range = {below(3), below(3), below(20), below(20) - 5, 0};
		static const short commands[] = {F_GETLK, F_SETLK, F_SETLKW, F_OFD_SETLK, F_OFD_SETLKW, F_SETPIPE_SZ};
		if (nr == SYS_fcntl && below(2)) a[0] = below(10), a[1] = commands[below(6)], a[2] = a[1] == F_SETPIPE_SZ ? below(64 * P) : (long)&range;
		if (nr == SYS_mremap && below(2)) a[0] = (long)arena + below(64) * P, a[1] = below(4) * P, a[2] = below(8) * P, a[3] = below(4);
		if (nr == SYS_mremap && !below(8)) a[0] = (long)arena, a[1] = a[2] = 64 * P, a[3] = 3, a[4] = (long)arena + below(2000) * P;
		if (nr == SYS_brk && below(2)) a[0] = (long)B + below(80 * P);
		short operations[] = {below(3), below(5) - 2, below(4) << 11, below(3), below(3) - 1, below(4) << 11};
		if ((nr == SYS_semop || nr == SYS_semtimedop) && below(4)) a[0] = set, a[1] = (long)operations, a[2] = 1 + below(2);
		if (nr == SYS_semctl && below(2)) a[0] = set, a[1] = below(4), a[2] = below(20);
		if ((nr == SYS_msgsnd || nr == SYS_msgrcv || nr == SYS_msgctl) && below(4)) a[0] = queue;
		long event[8] = {0, below(5) << 32 | (below(2) ? SIGPIPE : below(40)), gettid()}, times[] = {0, below(3) * 1000, 0, below(3) * 100000};
		if (nr == SYS_timer_create && below(4)) a[0] = below(4), a[1] = (long)event, a[2] = (long)arena;
		if (nr == SYS_timer_settime && below(4)) a[0] = below(3), a[2] = (long)times;
		if (nr == SYS_set_robust_list) a[1] = 24;
		if (nr == SYS_dup2 && !below(8)) setrlimit(RLIMIT_NOFILE, &(struct rlimit){4096, 4096}), a[1] = below(5000);
		struct { long frames; char policy[24]; } quota = {below(5), "fifo"};
		if (below(2)) strcpy(quota.policy, "clock");
		if (nr == SYS_prctl && below(2)) a[0] = 0x54494445, a[1] = below(9), a[2] = a[1] == 5 && below(4) ? (long)&quota : a[2];
		/* Spare the supervisor, which counts, and the group by which it finds us. */
		int targets = nr == SYS_kill || nr == SYS_tkill || nr == SYS_tgkill || nr == SYS_rt_sigqueueinfo || nr == SYS_prlimit64 || nr == SYS_setpgid;
		if (nr == SYS_setpriority) a[0] = PRIO_PROCESS, a[1] = below(2) ? 0 : -below(3);
		if (nr == SYS_setsid || (nr == SYS_setpgid && (int)a[1] == supervisor) || (targets && ((int)a[0] == supervisor || (int)a[0] < 0))) continue;
		if (removes_a_device(nr, a)) continue;
		if (i % 16 == 0) setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, 0);
		++*made;
		syscall(nr, a[0], a[1], a[2], a[3], a[4], a[5]);
	}
}

int main(int argc, char **argv) {
	CHECK(argc == 3);
	made = (long *)map(P, RW, SHARED), supervisor = getpid(), B = raw_brk(0);
	int report = open("/proc/tidemark", O_RDONLY);
	handle(SIGALRM, wake, 0);
	for (long round = 0, so_far = -1, stalls = 0; *made < atol(argv[2]); round++) {
		/* System V objects outlive their makers, and may have filled the machine. Without them there must be room again. */
		stalls = *made == so_far ? stalls + 1 : 0, so_far = *made;
		CHECK(stalls < 100);
		if (stalls)
			for (int id = 0; id < *made; id++) shmctl(id, IPC_RMID, 0), syscall(SYS_msgctl, id, IPC_RMID, 0);

		random_state = atol(argv[1]) * 1000003 + round;
		pid_t pid = SPAWN(close(report); call_at_random());
		if (pid < 0) {
			CHECK(errno == ENOMEM || errno == EAGAIN);
			kill(-1, SIGKILL), nap(1);
			continue;
		}
		for (long before = -1; setitimer(ITIMER_REAL, &(struct itimerval){{0, 10000}, {0, 10000}}, 0), waitpid(pid, 0, 0) != pid; before = *made)
			if (before == *made) kill(pid, SIGKILL);
		kill(-1, SIGKILL);
		char text[1024] = "";
		if (round % 8 == 0) CHECK(pread(report, text, sizeof text - 1, 0) > 0 && (strstr(text, "Check: ok") || !printf("%s", text)));
	}
	printf("made %s calls\n", argv[2]);
	return 0;
}
