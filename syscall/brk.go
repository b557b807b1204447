package syscall

// brk returns the break, whether or not it moved, as on Linux. So it cannot return an errno. Instead, the thread keeps the
// reason for a refusal. The libc shim gets that reason with a second system call: see prctl_tidemark.go.
func brk(t *thread, a *args) (int64, error) {
	if t.Process.Locking.Future { // a rare case: the process has called mlockall, which keeps new pages in RAM
		return lockedBrk(t, a) // mlock.go
	}
	now, why := t.Process.AddressSpace.Brk(a[0].Addr())
	t.Refusal = why
	return int64(now), nil
}
