package syscall

import "tidemark/abi"

// This is the stand-in for the sched lab: see labs/sched.md. Nobody is nice, and nobody can be.

func getpriority(t *thread, a *args) (int64, error) {
	return 20, nil
}

func setpriority(t *thread, a *args) (int64, error) {
	return 0, abi.ENOSYS
}
