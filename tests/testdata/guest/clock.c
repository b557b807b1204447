/* Prints the date, as three functions give it. */
#include <stdio.h>
#include <sys/time.h>
#include <time.h>

int main(void) {
	struct timespec exact;
	struct timeval day;
	clock_gettime(CLOCK_REALTIME, &exact);
	gettimeofday(&day, NULL);
	time_t seconds = time(NULL);
	char date[32];
	strftime(date, sizeof date, "%F", gmtime(&seconds));
	printf("It is %s.\n", date);
	return exact.tv_sec != seconds || day.tv_sec != seconds;
}
