/* For LD_PRELOAD. It makes opening /dev/fd/N the same as dup(N), as fd(4) says that it is on macOS. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int descriptor_in(const char *path) { return strncmp(path, "/dev/fd/", 8) == 0 ? atoi(path + 8) : -1; }

#define MOCK_OPEN(name) \
	int name(const char *path, int flags, int mode) { \
		int (*real)(const char *, int, int) = dlsym(RTLD_NEXT, #name); \
		return descriptor_in(path) < 0 ? real(path, flags, mode) : dup(descriptor_in(path)); \
	}
#define MOCK_FOPEN(name) \
	FILE *name(const char *path, const char *mode) { \
		FILE *(*real)(const char *, const char *) = dlsym(RTLD_NEXT, #name); \
		if (descriptor_in(path) < 0) return real(path, mode); \
		fprintf(stderr, "mock: %s shares its offset\n", path); \
		return fdopen(dup(descriptor_in(path)), mode); \
	}

MOCK_OPEN(open)
MOCK_OPEN(open64)
MOCK_OPEN(__open64_2)
MOCK_FOPEN(fopen)
MOCK_FOPEN(fopen64)
