package syscall

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// The system calls about the machine as a whole.

// uname gives Linux's name and a release, because programs choose their calls by them.
func uname(t *thread, a *args) (int64, error) {
	out := a[0].Addr()
	var u abi.Utsname
	copy(u.System[:], "Linux")
	copy(u.Node[:], "tidemark")
	copy(u.Release[:], "6.1.0-tidemark")
	copy(u.Version[:], "Tidemark")
	copy(u.Machine[:], "x86_64")
	copy(u.Domain[:], "(none)")
	return done(proc.Store(t, out, u))
}

func sysinfo(t *thread, a *args) (int64, error) {
	out := a[0].Addr()
	k := t.Kernel
	m := k.Memory.Stats()
	var loads [3]uint64
	averages, _ := k.Load()
	for i, average := range averages {
		loads[i] = uint64(average * (1 << 16)) // in fixed point
	}
	return done(proc.Store(t, out, abi.Sysinfo{
		Loads:     loads,
		Uptime:    int64((k.Sched.Now() + time.Second - 1) / time.Second), // rounded up
		TotalRAM:  m.Frames.Bytes(),
		FreeRAM:   m.FreeFrames.Bytes(),
		TotalSwap: m.Slots.Bytes(),
		FreeSwap:  m.FreeSlots.Bytes(),
		Procs:     uint64(k.Stats().Tasks),
		Unit:      1,
	}))
}

func getrandom(t *thread, a *args) (int64, error) {
	out, size, flags := a[0].Addr(), int64(min(a[1], maxTransfer)), a[2].Int()
	if flags&^(abi.GRND_NONBLOCK|abi.GRND_RANDOM|abi.GRND_INSECURE) != 0 { // none matters: RDRAND is always ready
		return 0, abi.EINVAL
	}
	var total int64
	for total < size && t.PreemptionPoint() {
		buf := t.Kernel.Scratch[:min(size-total, mm.PageSize)]
		t.Kernel.Random(buf)
		n, err := t.CopyOut(out+mm.Addr(total), buf)
		total += int64(n)
		if err != nil {
			return partial(total, err)
		}
	}
	return total, nil
}

func reboot(t *thread, a *args) (int64, error) {
	magic1, magic2, command := uint32(a[0]), uint32(a[1]), uint32(a[2])
	if magic1 != abi.LINUX_REBOOT_MAGIC1 || magic2 != abi.LINUX_REBOOT_MAGIC2 {
		return 0, abi.EINVAL
	}
	if command != abi.LINUX_REBOOT_CMD_POWER_OFF && command != abi.LINUX_REBOOT_CMD_HALT {
		return 0, abi.EINVAL
	}
	t.Kernel.PowerOff()
	return 0, nil
}
