package syscall

import "tidemark/abi"

// This is the starter code for the sched lab: see labs/sched.md. Every thread has the nice value 0, which cannot be changed.

func getpriority(t *thread, a *args) (int64, error) {
	return 20, nil
}

func setpriority(t *thread, a *args) (int64, error) {
	return 0, abi.ENOSYS
}
