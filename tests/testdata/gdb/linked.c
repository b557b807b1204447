// Calls a library that it was linked with.
int twice(int n);

int main(void) {
	return twice(4); // call
}
