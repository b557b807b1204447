/* Why "write a new file, and then rename it" needs fsync. See disk.md.
 *
 *   save          replaces /disk/settings, and forgets the fsync
 *   save fsync    does it correctly
 *   save check    fails if /disk/settings exists, but is not complete */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char text[] = "volume = 11\n";

static int check(void) {
	char found[sizeof text] = "";
	int fd = open("/disk/settings", O_RDONLY);
	if (fd < 0) {
		puts("there is no file yet");
		return 0;
	}
	long size = read(fd, found, sizeof found - 1);
	printf("the file has %ld of its %zu bytes\n", size, strlen(text));
	return strcmp(found, text) != 0;
}

int main(int argc, char **argv) {
	const char *mode = argc > 1 ? argv[1] : "";
	if (strcmp(mode, "check") == 0)
		return check();

	int fd = open("/disk/settings.new", O_WRONLY | O_CREAT | O_TRUNC, 0644);
	if (fd < 0 || write(fd, text, strlen(text)) < 0) {
		perror("/disk/settings.new");
		return 1;
	}
	/* The text is only in the page cache now. Without this fsync, the rename can reach the disk before the text does. */
	if (strcmp(mode, "fsync") == 0 && fsync(fd) != 0)
		return 1;
	if (rename("/disk/settings.new", "/disk/settings") != 0)
		return 1;
	return fsync(open("/disk", O_RDONLY)) != 0; /* this makes the rename permanent */
}
