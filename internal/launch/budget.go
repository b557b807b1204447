package launch

import (
	"fmt"
	"time"
)

// The kernel counts the programs' instructions itself. This file handles a kernel that is stuck, and so cannot count.

// errBudgetUsed starts the kernel's own report, which already says where the machine was.
var errBudgetUsed = fmt.Errorf("%w", ErrTimeout)

const (
	// minKernelBudget is for the kernel's longest normal tasks, such as the consistency check at the end of a run.
	minKernelBudget = 1_000_000_000
	watchPeriod     = 200 * time.Millisecond
)

// watchKernel returns a channel that gets an error if the kernel runs a whole budget without a heartbeat.
func (c *Config) watchKernel(m *monitor, l *link) <-chan error {
	if c.Budget == 0 {
		return nil
	}
	allowed := max(c.Budget, minKernelBudget)
	stuck := make(chan error, 1)
	go func() {
		var atLastBeat uint64
		for {
			select {
			case <-l.over:
				return
			case <-time.After(watchPeriod):
			}
			count, err := m.instructions()
			if err != nil { // QEMU has gone
				return
			}
			if l.heard.Swap(false) || l.busy.Load() {
				atLastBeat = count
			} else if count-atLastBeat > allowed {
				stuck <- fmt.Errorf("%w after %d instructions with no program running", ErrTimeout, allowed)
				return
			}
		}
	}()
	return stuck
}
