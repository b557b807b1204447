/* From glibc 2.42 on, isatty and tcgetattr use these requests. Standard input must be a terminal. */
#include <asm/termbits.h>
#include <stdio.h>
#include <sys/ioctl.h>

static void show(void) {
	struct termios2 mode;
	int result = ioctl(0, TCGETS2, &mode);
	printf("[%d %u %u %d]", result, mode.c_ispeed, mode.c_ospeed, !!(mode.c_lflag & ECHO));
}

int main(void) {
	struct termios2 saved, mode;
	ioctl(0, TCGETS2, &saved), show();
	mode = saved, mode.c_lflag &= ~ECHO, mode.c_cflag = (mode.c_cflag & ~CBAUD) | BOTHER, mode.c_ospeed = 12345;
	ioctl(0, TCSETSW2, &mode), show();
	mode.c_cflag = (mode.c_cflag & ~CBAUD) | B115200 | B9600 << IBSHIFT;
	ioctl(0, TCSETS, &mode), show();
	ioctl(0, TCSETSF2, &saved), show();
	return puts(""), 0;
}
