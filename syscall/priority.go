package syscall

import (
	"tidemark/abi"
	"tidemark/sched"
)

// getpriority returns the lowest nice value among some threads. A negative result would look like an errno, so it returns 20
// minus the nice value, and libc converts that back.
func getpriority(t *thread, a *args) (int64, error) {
	which, who := a[0].Int(), a[1].Int()
	threads, err := chooseThreads(t, which, who)
	if err != nil {
		return 0, err
	}
	least := sched.MaxNice
	for _, chosen := range threads {
		least = min(least, chosen.Nice)
	}
	return int64(20 - least), nil
}

// setpriority sets the nice value of some threads. Every process runs as root here, and so may also lower it.
func setpriority(t *thread, a *args) (int64, error) {
	which, who, nice := a[0].Int(), a[1].Int(), a[2].Int()
	threads, err := chooseThreads(t, which, who)
	if err != nil {
		return 0, err
	}
	for _, chosen := range threads {
		chosen.Nice = min(max(nice, sched.MinNice), sched.MaxNice)
	}
	return 0, nil
}

// chooseThreads returns the threads that a call names, of which there is at least one. A who of 0 means the caller's own.
func chooseThreads(t *thread, which, who int) ([]*thread, error) {
	var chosen []*thread
	switch which {
	case abi.PRIO_PROCESS: // in spite of its name, and of POSIX, it means one thread
		if who == 0 {
			who = t.ID
		}
		if one := t.Kernel.Thread(who); one != nil {
			chosen = append(chosen, one)
		}
	case abi.PRIO_PGRP:
		if who == 0 {
			who = t.Process.Group
		}
		for _, p := range t.Kernel.Processes() {
			if p.Group == who {
				chosen = append(chosen, p.Threads()...)
			}
		}
	case abi.PRIO_USER:
		for _, p := range t.Kernel.Processes() {
			if who == 0 { // root is the only user
				chosen = append(chosen, p.Threads()...)
			}
		}
	default:
		return nil, abi.EINVAL
	}
	if len(chosen) == 0 {
		return nil, abi.ESRCH
	}
	return chosen, nil
}
