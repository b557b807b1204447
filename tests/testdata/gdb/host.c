// Calls the C library, and then a library that it loads itself.
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv) {
	puts("hello");
	int (*twice)(int) = dlsym(dlopen(argv[1], RTLD_NOW), "twice");
	return twice(21);
}
