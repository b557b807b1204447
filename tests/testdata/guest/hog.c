/* Takes every page that can be promised, says so, and keeps them. */
#include "../check.h"

int main(void) {
	char *end = (char *)raw_brk(0);
	for (long step = 1L << 30; step >= P; step /= 2)
		while ((char *)raw_brk(end + step) == end + step) end += step;
	write(1, "all mine\n", 9);
	pause();
	return 0;
}
