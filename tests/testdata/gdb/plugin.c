// A library, for host.c and linked.c.
int twice(int n) {
	return 2 * n; // twice
}
