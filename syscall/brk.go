package syscall

// brk returns the break, whether or not it moved, as on Linux. So it cannot return an errno. The thread keeps the reason for a
// refusal instead, and the libc shim can ask for it with prctl.
func brk(t *thread, a *args) (int64, error) {
	if t.Process.Locking.Future {
		return lockedBrk(t, a) // mlock.go
	}
	now, why := t.Process.AddressSpace.Brk(a[0].Addr())
	t.Refusal = why
	return int64(now), nil
}
