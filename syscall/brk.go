package syscall

// brk returns the break, whether or not it moved. It cannot return an errno, so
// the thread keeps the reason for a refusal, in case the shim asks.
func brk(t *thread, a *args) (int64, error) {
	if t.Process.Locking.Future {
		return lockedBrk(t, a) // mlock.go
	}
	now, why := t.Process.AddressSpace.Brk(a[0].Addr())
	t.Refusal = why
	return int64(now), nil
}
