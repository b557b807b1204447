/* What exec takes, and what it gives a program. */
#include "../check.h"
#include <elf.h>
#include <sys/auxv.h>

/* A program made by hand has three pages. Its code is in the first, and the bytes 7 and 9 are at DATA and DATA+64. */
enum { TEXT = 0x400000, DATA = TEXT + P, CODE = 0x200, NAME = 0x300 };
#define LOAD(flags, at, in_file, in_memory) {PT_LOAD, flags, (at) - TEXT, at, at, in_file, in_memory, P}
#define TEXT_SEGMENT LOAD(PF_R | PF_X, TEXT, P, P)
#define INTERPRETER(size) {PT_INTERP, PF_R, NAME, 0, 0, size, size, 1}
#define LE32(v) (v) & 255, (v) >> 8 & 255, (v) >> 16 & 255, (v) >> 24 & 255
#define EXIT_WITH_EDI 0xb8, LE32(SYS_exit), 0x0f, 0x05
#define EXIT_WITH_BYTE(at) {0x0f, 0xb6, 0x3c, 0x25, LE32(at), EXIT_WITH_EDI}
#define MAKE(name, type, size, code, ...) \
	make(name, type, size, code, sizeof code, (Elf64_Phdr[]){__VA_ARGS__}, sizeof (Elf64_Phdr[]){__VA_ARGS__} / sizeof(Elf64_Phdr))

static void make(const char *name, int type, long size, const unsigned char *code, int code_size, const Elf64_Phdr *segments, int count) {
	static char file[3 * P];
	Elf64_Ehdr h = {.e_ident = {0x7f, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB, EV_CURRENT}, .e_type = type, .e_machine = EM_X86_64,
		.e_version = EV_CURRENT, .e_entry = (type == ET_EXEC ? TEXT : 0) + CODE, .e_phoff = sizeof h, .e_ehsize = sizeof h,
		.e_phentsize = sizeof *segments, .e_phnum = count};
	memcpy(file, &h, sizeof h), memcpy(file + sizeof h, segments, count * sizeof *segments), memcpy(file + CODE, code, code_size);
	strcpy(file + NAME, "helper"), file[P] = 7, file[P + 64] = 9;
	int fd = open(name, O_WRONLY | O_CREAT | O_TRUNC, 0755);
	CHECK(write(fd, file, size) == size && close(fd) == 0);
}

/* run returns a program's exit code, or 100 plus exec's errno. */
static int run(const char *name) { return WEXITSTATUS(STATUS(execl(name, name, (char *)0); _exit(100 + errno))); }

static const unsigned char first_byte[] = EXIT_WITH_BYTE(DATA), later_byte[] = EXIT_WITH_BYTE(DATA + 64);

static void odd_segments(void) {
	MAKE("made", ET_EXEC, 2 * P, later_byte, TEXT_SEGMENT, LOAD(PF_R | PF_W, DATA, 32, 32));
	CHECK(run("made") == 9); /* with no bss, nothing is cleared */
	MAKE("made", ET_EXEC, 2 * P, later_byte, TEXT_SEGMENT, LOAD(PF_R | PF_W, DATA, 32, 33));
	CHECK(run("made") == 0);
	MAKE("made", ET_EXEC, 2 * P, first_byte, LOAD(PF_R | PF_W, DATA, 32, 32), TEXT_SEGMENT);
	CHECK(run("made") == 7);
	MAKE("made", ET_EXEC, P + 1, first_byte, TEXT_SEGMENT, LOAD(PF_R, DATA, 100, 100));
	CHECK(run("made") == 7);
	MAKE("made", ET_EXEC, 2 * P, later_byte, TEXT_SEGMENT, LOAD(PF_R, DATA, 32, 32), LOAD(PF_R, DATA + 64, 8, 8));
	CHECK(run("made") == 9);
}

/* The code exits with bits 22 to 29 of its own address. */
static void alignment_is_honoured(void) {
	static const unsigned char code[] = {0x48, 0x8d, 0x3d, LE32(0), 0x48, 0xc1, 0xef, 22, EXIT_WITH_EDI};
	MAKE("made", ET_DYN, P, code, {PT_LOAD, PF_R | PF_X, 0, 0, 0, P, P, 1L << 30});
	CHECK(run("made") == 0);
}

static void the_interpreter_runs_first(void) {
	unlink("helper");
	MAKE("made", ET_EXEC, 2 * P, first_byte, INTERPRETER(7), TEXT_SEGMENT, LOAD(PF_R, DATA, P, P));
	CHECK(run("made") == 100 + ENOENT);
	MAKE("helper", ET_DYN, P, later_byte, {PT_LOAD, PF_R | PF_X, 0, 0, 0, P, P, P});
	CHECK(run("made") == 9);
	CHECK(chmod("helper", 0644) == 0 && run("made") == 100 + EACCES);
	CHECK(chmod("helper", 0755) == 0 && truncate("helper", 0) == 0 && truncate("helper", P) == 0 && run("made") == 100 + ELIBBAD);
	MAKE("made", ET_EXEC, 2 * P, first_byte, INTERPRETER(3), TEXT_SEGMENT);
	CHECK(run("made") == 100 + ENOEXEC);
}

static void auxiliary_vector(void) {
	static const int keys[] = {AT_PHDR, AT_PHENT, AT_PHNUM, AT_PAGESZ, AT_BASE, AT_FLAGS, AT_ENTRY, AT_UID, AT_EUID, AT_GID, AT_EGID,
		AT_PLATFORM, AT_HWCAP, AT_HWCAP2, AT_CLKTCK, AT_SECURE, AT_RANDOM, AT_EXECFN, AT_MINSIGSTKSZ};
	for (unsigned i = 0; i < sizeof keys / sizeof *keys; i++) CHECK((errno = 0, getauxval(keys[i]), errno == 0));
	CHECK(!strcmp((char *)getauxval(AT_PLATFORM), "x86_64") && getauxval(AT_MINSIGSTKSZ) > 1000);
}

static int with_words(long count, long size) {
	char **args = calloc(count + 3, sizeof *args), *word = calloc(size + 1, 1);
	memset(word, 'x', size), args[0] = self, args[1] = "--count";
	for (long i = 0; i < count; i++) args[2 + i] = word;
	return WEXITSTATUS(STATUS(execve(self, args, (char *[]){"LAST=1", 0}); _exit(200 + errno)));
}

static void as_many_arguments_as_promised(void) {
	limit(RLIMIT_STACK, 8 * MIB);
	long most = sysconf(_SC_ARG_MAX) / (1000 + 8);
	CHECK(with_words(most - 1, 999) == (most - 1) % 100 && with_words(most + 1, 999) == 200 + E2BIG);
	CHECK(with_words(1, 32 * P - 1) == 1 && with_words(1, 32 * P) == 200 + E2BIG);
	limit(RLIMIT_STACK, MIB);
	CHECK(with_words(250, 999) == 50 && with_words(270, 999) == 200 + E2BIG);
}

static void a_running_file_is_busy(void) {
	MAKE("made", ET_EXEC, 2 * P, first_byte, TEXT_SEGMENT, LOAD(PF_R, DATA, P, P));
	int fd = open("made", O_WRONLY);
	CHECK(run("made") == 100 + ETXTBSY && close(fd) == 0 && run("made") == 7);
	FAILS(open("/proc/self/exe", O_RDWR), ETXTBSY);
	FAILS(truncate("/proc/self/exe", 1L << 20), ETXTBSY);
	CHECK(open("made", O_RDWR) >= 0);
}

int main(int argc, char **argv) {
	if (argc > 1 && !strcmp(argv[1], "--count")) return strcmp(argv[2], argv[argc - 1]) || !getenv("LAST") ? 199 : (argc - 2) % 100;
	RUN(CASE(odd_segments), CASE(alignment_is_honoured), CASE(the_interpreter_runs_first), CASE(auxiliary_vector),
	    CASE(as_many_arguments_as_promised), CASE(a_running_file_is_busy));
}
