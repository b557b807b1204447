package abi

import (
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// TestConstantsAreLinuxs compares each constant with the one of its name in x/sys/unix.
func TestConstantsAreLinuxs(t *testing.T) {
	load := func(path string) *types.Scope {
		pkg, err := importer.ForCompiler(token.NewFileSet(), "source", nil).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		return pkg.Scope()
	}
	ours, theirs, compared := load("tidemark/abi"), load("golang.org/x/sys/unix"), 0
	for _, name := range ours.Names() {
		a, ok := ours.Lookup(name).(*types.Const)
		if b, known := theirs.Lookup(name).(*types.Const); ok && known {
			if compared++; constant.Compare(a.Val(), token.NEQ, b.Val()) {
				t.Errorf("%s is %v; Linux's is %v", name, a.Val(), b.Val())
			}
		}
	}
	if compared < 250 {
		t.Errorf("compared only %d constants", compared)
	}
}

func TestLayoutsAreLinuxs(t *testing.T) {
	for name, sizes := range map[string][2]uintptr{
		"Stat":       {unsafe.Sizeof(Stat{}), unsafe.Sizeof(unix.Stat_t{})},
		"Stat.Size":  {unsafe.Offsetof(Stat{}.Size), unsafe.Offsetof(unix.Stat_t{}.Size)},
		"Statfs":     {unsafe.Sizeof(Statfs{}), unsafe.Sizeof(unix.Statfs_t{})},
		"Sysinfo":    {unsafe.Sizeof(Sysinfo{}), unsafe.Sizeof(unix.Sysinfo_t{})},
		"Rusage":     {unsafe.Sizeof(Rusage{}), unsafe.Sizeof(unix.Rusage{})},
		"ShmDesc":    {unsafe.Sizeof(ShmDesc{}), unsafe.Sizeof(unix.SysvShmDesc{})},
		"Utsname":    {unsafe.Sizeof(Utsname{}), unsafe.Sizeof(unix.Utsname{})},
		"EpollEvent": {unsafe.Sizeof(EpollEvent{}), unsafe.Sizeof(unix.EpollEvent{})},
		"Flock":      {unsafe.Sizeof(Flock{}), unsafe.Sizeof(unix.Flock_t{})},
		"Msghdr":     {unsafe.Sizeof(Msghdr{}), unsafe.Sizeof(unix.Msghdr{})},
		"FPState":    {unsafe.Sizeof(FPState{}), 512},
	} {
		if sizes[0] != sizes[1] {
			t.Errorf("%s takes %d bytes; Linux's takes %d", name, sizes[0], sizes[1])
		}
	}
}

func TestNamesAreLinuxs(t *testing.T) {
	for n, e := range errnos {
		if e.name != "" && e.text != syscall.Errno(n).Error() {
			t.Errorf("%s reads %q; want %q", e.name, e.text, syscall.Errno(n))
		}
	}
	for sig := SIGHUP; sig < SIGRTMIN; sig++ {
		if want := unix.SignalName(syscall.Signal(sig)); sig.String() != want {
			t.Errorf("signal %d is %v; want %s", int(sig), sig, want)
		}
	}
}
