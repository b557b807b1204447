package syscall

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// There is one user, root, in no other groups.

func root(*thread, *args) (int64, error) { return 0, nil }

func stayRoot(_ *thread, a *args) (int64, error) {
	if a[0].Int() != 0 {
		return 0, abi.EPERM
	}
	return 0, nil
}

func getgroups(_ *thread, a *args) (int64, error) {
	if a[0].Int() < 0 {
		return 0, abi.EINVAL
	}
	return 0, nil
}

func getresuid(t *thread, a *args) (int64, error) {
	for _, addr := range a[:3] {
		if err := proc.Store(t, addr.Addr(), uint32(0)); err != nil {
			return 0, err
		}
	}
	return 0, nil
}

// uname gives Linux's name and a release, because programs choose their calls by them.
func uname(t *thread, a *args) (int64, error) {
	var u abi.Utsname
	copy(u.System[:], "Linux")
	copy(u.Node[:], "tidemark")
	copy(u.Release[:], "6.1.0-tidemark")
	copy(u.Version[:], "Tidemark")
	copy(u.Machine[:], "x86_64")
	copy(u.Domain[:], "(none)")
	return done(proc.Store(t, a[0].Addr(), u))
}

func sysinfo(t *thread, a *args) (int64, error) {
	m := t.Kernel.Memory.Stats()
	return done(proc.Store(t, a[0].Addr(), abi.Sysinfo{
		Uptime: int64((t.Kernel.Sched.Now() + time.Second - 1) / time.Second), Procs: uint64(t.Kernel.Tasks()), Unit: 1,
		TotalRAM: m.Frames.Bytes(), FreeRAM: m.FreeFrames.Bytes(), TotalSwap: m.Slots.Bytes(), FreeSwap: m.FreeSlots.Bytes(),
	}))
}

func getrandom(t *thread, a *args) (total int64, err error) {
	const known = 7 // GRND_NONBLOCK, GRND_RANDOM and GRND_INSECURE: RDRAND is always ready
	if a[2].Int()&^known != 0 {
		return 0, abi.EINVAL
	}
	for size := int64(min(a[1], maxTransfer)); total < size && err == nil && t.Pause(); {
		buf := t.Kernel.Scratch[:min(size-total, mm.PageSize)]
		t.Kernel.Random(buf)
		var n int
		n, err = t.CopyOut(a[0].Addr()+mm.Addr(total), buf)
		total += int64(n)
	}
	return partial(total, err)
}

func reboot(t *thread, a *args) (int64, error) {
	const magic1, magic2, powerOff, halt = 0xfee1dead, 0x28121969, 0x4321fedc, 0xcdef0123
	if command := uint32(a[2]); uint32(a[0]) != magic1 || uint32(a[1]) != magic2 || command != powerOff && command != halt {
		return 0, abi.EINVAL
	}
	t.Kernel.PowerOff()
	return 0, nil
}
