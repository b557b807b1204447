package launch

import "os"

// largeHeapSteps has glibc's malloc grow QEMU's heap 16 MiB at a time, and ask for huge pages
// there: the glibc manual, "Memory Allocation Tunables". That saves the host half of a boot's
// page faults, for about 8 MiB more of its memory. Other C libraries ignore it.
const largeHeapSteps = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x1000000"

// Tunables returns the variable, as NAME=value, that we add to QEMU's environment.
// What the user has set comes last in it, and so wins.
func Tunables() string {
	const name = "GLIBC_TUNABLES"
	value := largeHeapSteps
	if users := os.Getenv(name); users != "" {
		value += ":" + users
	}
	return name + "=" + value
}
