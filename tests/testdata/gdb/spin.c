// Runs until a debugger gives it a status.
int main(void) {
	volatile int status = 0;
	while (status == 0) {
		status += 0; // spin
	}
	return status;
}
