package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

// membarrier makes other threads pass a memory barrier, so that they need none in their own fast paths. Entering the kernel
// acts as a barrier, and also makes a CPU fetch its instructions again.

const knownBarriers = abi.MEMBARRIER_CMD_GLOBAL |
	abi.MEMBARRIER_CMD_GLOBAL_EXPEDITED | abi.MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED |
	abi.MEMBARRIER_CMD_PRIVATE_EXPEDITED | abi.MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED |
	abi.MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE | abi.MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE

func membarrier(t *thread, a *args) (int64, error) {
	command, flags := a[0].Int(), a[1].Int()
	if flags != 0 {
		return 0, abi.EINVAL
	}
	p := t.Process
	switch command {
	case abi.MEMBARRIER_CMD_QUERY:
		return knownBarriers, nil
	case abi.MEMBARRIER_CMD_GLOBAL, abi.MEMBARRIER_CMD_GLOBAL_EXPEDITED:
		for _, other := range t.Kernel.Processes() {
			interruptAll(other)
		}
	case abi.MEMBARRIER_CMD_PRIVATE_EXPEDITED, abi.MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE:
		if p.Barriers&command == 0 {
			return 0, abi.EPERM
		}
		for _, other := range t.Kernel.Processes() {
			if other.AddressSpace == p.AddressSpace {
				interruptAll(other)
			}
		}
	case abi.MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED:
		// That barrier reaches every thread anyway.
	case abi.MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED:
		p.Barriers |= abi.MEMBARRIER_CMD_PRIVATE_EXPEDITED
	case abi.MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE:
		p.Barriers |= abi.MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE
	default:
		return 0, abi.EINVAL
	}
	return 0, nil
}

func interruptAll(p *proc.Process) {
	for _, t := range p.Threads() {
		t.InterruptAndWait()
	}
}
