/* Signals, CPU faults, and what a program can do to its own registers. */
#include "../check.h"
#include <ucontext.h>
#include <xmmintrin.h>

static volatile siginfo_t seen;
static volatile int count;
static sigjmp_buf back;

static void note(int sig, siginfo_t *info, void *context) { (void)sig, (void)context, seen = *info, count++; }
static void escape(int sig, siginfo_t *info, void *context) { note(sig, info, context), siglongjmp(back, 1); }

#define RAISES(sig, code, ...) \
	do { \
		handle(sig, escape, 0), seen.si_signo = 0; \
		if (!sigsetjmp(back, 1)) { __VA_ARGS__; } \
		CHECK(seen.si_signo == (sig) && seen.si_code == (code)); \
	} while (0)

static sigset_t only(int sig) {
	sigset_t set;
	sigemptyset(&set), sigaddset(&set, sig);
	return set;
}

static void who_sent_it(void) {
	handle(SIGUSR1, note, 0), handle(SIGCHLD, note, SA_RESTART);
	CHECK(kill(getpid(), SIGUSR1) == 0 && seen.si_code == SI_USER && seen.si_pid == getpid());
	CHECK(raise(SIGUSR1) == 0 && seen.si_code == SI_TKILL);
	CHECK(sigqueue(getpid(), SIGUSR1, (union sigval){77}) == 0 && seen.si_code == SI_QUEUE && seen.si_int == 77);
	pid_t pid = SPAWN(_exit(5));
	CHECK(status_of(pid) && seen.si_code == CLD_EXITED && seen.si_pid == pid && seen.si_status == 5);
	FAILS(kill(getpid(), 65), EINVAL);
	FAILS(sigaction(SIGKILL, &(struct sigaction){0}, 0), EINVAL);
}

static void memory_faults(void) {
	char *p = map(2 * P, PROT_READ, ANON);
	munmap(p + P, P);
	RAISES(SIGSEGV, SEGV_ACCERR, poke(p + 5, 1));
	CHECK(seen.si_addr == p + 5);
	RAISES(SIGSEGV, SEGV_ACCERR, ((void (*)(void))p)());
	RAISES(SIGSEGV, SEGV_MAPERR, peek(p + P));
	RAISES(SIGBUS, BUS_ADRERR, peek((char *)mmap(0, 64 * MIB, PROT_READ, MAP_PRIVATE, open(self, O_RDONLY), 0) + 63 * MIB));
	RAISES(SIGSEGV, SI_KERNEL, peek((char *)(1UL << 60)));
}

static void kernel_is_out_of_reach(void) {
	static const uintptr_t places[] = {0xffffffff80119000, 0xffffffff80300000, 0xffff800000100000, 0xffffc00000000000};
	int fd[2];
	CHECK(pipe(fd) == 0 && write(fd[1], "x", 1) == 1);
	for (int i = 0; i < 4; i++) {
		char *p = (char *)places[i];
		RAISES(SIGSEGV, SEGV_MAPERR, peek(p));
		RAISES(SIGSEGV, SEGV_MAPERR, poke(p, 1));
		RAISES(SIGSEGV, SEGV_MAPERR, ((void (*)(void))p)());
		FAILS(write(fd[1], p, 1), EFAULT);
		FAILS(read(fd[0], p, 1), EFAULT);
		FAILS(open(p, O_RDONLY), EFAULT);
	}
}

static void instruction_faults(void) {
	RAISES(SIGFPE, FPE_INTDIV, __asm__ volatile("xor %%ecx, %%ecx; div %%ecx" ::: "eax", "ecx", "edx"));
	RAISES(SIGILL, ILL_ILLOPN, __asm__ volatile("ud2"));
	RAISES(SIGTRAP, SI_KERNEL, __asm__ volatile("int3"));
	RAISES(SIGTRAP, TRAP_TRACE, __asm__ volatile("pushf; orq $0x100, (%rsp); popf; nop; nop"));
	RAISES(SIGTRAP, TRAP_TRACE, __asm__ volatile("mov $39, %%eax; pushf; orq $0x100, (%%rsp); popf; syscall; nop" ::: "rax", "rcx", "r11"));
	RAISES(SIGSEGV, SI_KERNEL, __asm__ volatile("hlt"));
	RAISES(SIGSEGV, SI_KERNEL, __asm__ volatile("cli"));
	RAISES(SIGSEGV, SI_KERNEL, __asm__ volatile("outb %al, $0xf4"));
	RAISES(SIGSEGV, SI_KERNEL, __asm__ volatile("mov %%cr3, %%rax" ::: "rax"));
	RAISES(SIGSEGV, SI_KERNEL, __asm__ volatile("wrmsr"));
	RAISES(SIGSEGV, SI_KERNEL, __asm__ volatile("int $14"));
	RAISES(SIGSEGV, SI_KERNEL, __asm__ volatile("int $32"));
	RAISES(SIGFPE, FPE_FLTDIV, unsigned short cw = 0x37b; __asm__ volatile("fldcw %0; fld1; fldz; fdivrp; fwait" ::"m"(cw)));
}

static void blocked_fault_kills(void) {
	sigset_t set = only(SIGSEGV);
	handle(SIGSEGV, note, 0);
	DIES(SIGSEGV, sigprocmask(SIG_BLOCK, &set, 0); peek(BAD));
	DIES(SIGSEGV, __asm__ volatile("xor %esp, %esp; push %rax"));
	DIES(SIGSEGV, __asm__ volatile("xor %esp, %esp; mov $15, %eax; syscall"));
}

static void odd_modes_stay_in_the_program(void) {
	char *p = map(64 * P, RW, ANON);
	_mm_setcsr(0x6000 | 0x8040); /* every exception unmasked, round to zero, flush denormals */
	for (int i = 0; i < 64; i++) { /* a fault and a call, with the direction flag set */
		long ax = SYS_getcwd;
		__asm__ volatile("std; movb $1, (%%rdi); syscall; cld" : "+a"(ax) : "D"(p + i * P + 100), "S"(1000) : "rcx", "r11", "memory");
		CHECK(ax > 0 && p[i * P + 100] == '/' && p[i * P + 99] == 0);
	}
	nap(2);
	CHECK(STATUS(CHECK(_mm_getcsr() == 0xe040)) == 0 && _mm_getcsr() == 0xe040);
}

static inline void hold_registers(long value) {
	for (double end = now() + 0.05; now() < end;) {
		long sse, x87, r12, gs;
		CHECK(syscall(SYS_arch_prctl, 0x1001, value) == 0);
		__asm__ volatile("movq %3, %%xmm9; fildq %4; mov %3, %%r12; mov $24, %%eax; syscall; mov $20000, %%ecx; 1: loop 1b;"
		                 "movq %%xmm9, %0; fistpq %1; mov %%r12, %2"
		                 : "=&r"(sse), "=m"(x87), "=&r"(r12) : "r"(value), "m"(value) : "rax", "rcx", "r11", "r12", "xmm9");
		CHECK(sse == value && x87 == value && r12 == value && syscall(SYS_arch_prctl, 0x1004, &gs) == 0 && gs == value);
	}
}

static void clobber(int sig, siginfo_t *info, void *context) {
	note(sig, info, context);
	__asm__ volatile("pxor %%xmm9, %%xmm9; fninit" ::: "xmm9");
}

static void registers_are_private(void) {
	pid_t other = SPAWN(hold_registers(0x1111));
	handle(SIGALRM, clobber, SA_RESTART);
	setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, 0);
	while (count < 5) hold_registers(0x2222);
	CHECK(status_of(other) == 0);
	CHECK(STATUS(__asm__ volatile("pcmpeqb %%xmm9, %%xmm9; movq %%rsp, %%mm3" ::: "xmm9"); execl(self, self, "--fresh", NULL)) == 0);
}

static int fresh(void) {
	long xmm, mm, gs;
	__asm__ volatile("movq %%xmm9, %0; movq %%mm3, %1" : "=r"(xmm), "=r"(mm));
	return xmm || mm || syscall(SYS_arch_prctl, 0x1004, &gs) || gs;
}

static int damage;

static void vandal(int sig, siginfo_t *info, void *context) {
	mcontext_t *m = &((ucontext_t *)context)->uc_mcontext;
	(void)sig, (void)info;
	if (damage == 0) m->gregs[REG_RIP] = m->gregs[REG_RCX] = 1UL << 60;
	if (damage == 1) m->gregs[REG_RIP] = m->gregs[REG_RCX] = 0xffffffff80119000;
	if (damage == 2) m->fpregs = BAD;
	if (damage == 3) m->fpregs->mxcsr = -1;
	if (damage == 4) m->gregs[REG_EFL] = m->gregs[REG_R11] = 0x3000; /* I/O privilege, and interrupts off */
}

static void damaged_frames(void) {
	handle(SIGUSR1, vandal, 0);
	for (damage = 0; damage < 5; damage++) DIES(SIGSEGV, kill(getpid(), SIGUSR1); if (damage == 4) __asm__ volatile("cli"));
}

static void masks_and_queues(void) {
	sigset_t all, pending, rt = only(SIGRTMIN);
	siginfo_t info;
	handle(SIGUSR1, note, 0), handle(SIGRTMIN, note, 0), sigfillset(&all), sigprocmask(SIG_BLOCK, &all, 0);
	for (int i = 0; i < 3; i++) kill(getpid(), SIGUSR1), sigqueue(getpid(), SIGRTMIN, (union sigval){i});
	CHECK(count == 0 && sigpending(&pending) == 0 && sigismember(&pending, SIGUSR1));
	CHECK(sigwaitinfo(&rt, &info) == SIGRTMIN && info.si_int == 0);
	sigemptyset(&pending);
	FAILS(sigsuspend(&pending), EINTR);
	CHECK(count == 3 && sigprocmask(SIG_BLOCK, 0, &pending) == 0 && sigismember(&pending, SIGUSR1));
	FAILS(sigtimedwait(&rt, 0, &(struct timespec){0, 1000}), EAGAIN);
	raise(SIGTERM), signal(SIGTERM, SIG_IGN), signal(SIGTERM, SIG_DFL), sigprocmask(SIG_UNBLOCK, &all, 0);
	handle(SIGUSR2, note, SA_RESETHAND);
	DIES(SIGUSR2, raise(SIGUSR2); CHECK(count == 4); raise(SIGUSR2));
}

static void restart(void) {
	int fd[2];
	char c;
	struct timespec left;
	pid_t me = getpid();
	CHECK(pipe(fd) == 0);
	handle(SIGUSR1, note, 0);
	SPAWN(wait_until_asleep(me); kill(me, SIGUSR1));
	FAILS(read(fd[0], &c, 1), EINTR);
	handle(SIGUSR1, note, SA_RESTART);
	SPAWN(wait_until_asleep(me); kill(me, SIGUSR1); nap(10); CHECK(write(fd[1], "x", 1) == 1));
	CHECK(read(fd[0], &c, 1) == 1 && count == 2);
	SPAWN(wait_until_asleep(me); kill(me, SIGUSR1));
	FAILS(nanosleep(&(struct timespec){1000, 0}, &left), EINTR);
	CHECK(left.tv_sec > 900);
	SPAWN(wait_until_asleep(me); kill(me, SIGSTOP); nap(5); kill(me, SIGCONT); nap(5); CHECK(write(fd[1], "x", 1) == 1));
	CHECK(read(fd[0], &c, 1) == 1);
}

static char spare[65536];

static void on_spare(int sig, siginfo_t *info, void *context) {
	stack_t current;
	(void)sig, (void)info, (void)context;
	_exit((char *)&current > spare && (char *)&current < spare + sizeof spare && !sigaltstack(0, &current) && current.ss_flags == SS_ONSTACK ? 9 : 1);
}

static void alternate_stack(void) {
	FAILS(sigaltstack(&(stack_t){spare, 0, 100}, 0), ENOMEM);
	CHECK(sigaltstack(&(stack_t){spare, 0, sizeof spare}, 0) == 0);
	handle(SIGSEGV, on_spare, SA_ONSTACK), limit(RLIMIT_STACK, MIB);
	CHECK(STATUS(__asm__ volatile("1: call 1b")) == 9 << 8);
}

static void timers(void) {
	struct itimerval value;
	CHECK(alarm(50) == 0 && getitimer(ITIMER_REAL, &value) == 0 && value.it_value.tv_sec > 10 && alarm(0) > 10);
	DIES(SIGALRM, ualarm(2000, 0); pause());
	DIES(SIGPROF, setitimer(ITIMER_PROF, &(struct itimerval){{0, 0}, {0, 5000}}, 0); for (;;) {});
}

int main(int argc, char **argv) {
	if (argc > 1 && !strcmp(argv[1], "--fresh")) return fresh();
	RUN(CASE(who_sent_it), CASE(memory_faults), CASE(kernel_is_out_of_reach), CASE(instruction_faults),
	    CASE(blocked_fault_kills), CASE(odd_modes_stay_in_the_program), CASE(registers_are_private),
	    CASE(damaged_frames), CASE(masks_and_queues), CASE(restart), CASE(alternate_stack), CASE(timers));
}
