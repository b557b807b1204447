package strace

import (
	"slices"
	"strings"
	"testing"

	"tidemark/abi/wire"
)

func call(number uint64, kinds string, result int64, args ...int64) wire.Call {
	c := wire.Call{Thread: 2, Number: number, Served: kinds != "?", Kinds: strings.Fields(strings.Trim(kinds, "?")), Result: uint64(result)}
	c.Strings = make([]string, len(c.Kinds))
	for i, arg := range args {
		c.Args[i] = uint64(arg)
	}
	return c
}

func TestLines(t *testing.T) {
	const mmap = "ptr size flags flags int size"
	open := call(257, "int str flags mode", -2, -100, 0x1000, 0x80241, 0o644)
	open.Strings[1] = "\"a\n"
	for want, c := range map[string]wire.Call{
		"mmap(NULL, 4096, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x7000":                         call(9, mmap, 0x7000, 0, 4096, 3, 0x22, -1),
		"mmap(NULL, 1, PROT_NONE, MAP_FIXED|0x8000007, 3, 0) = -1 EINVAL (invalid argument)":                        call(9, mmap, -22, 0, 1, 0, 0x8000017, 3),
		`openat(AT_FDCWD, "a\n", O_WRONLY|O_CREAT|O_TRUNC|O_CLOEXEC, 0644) = -1 ENOENT (no such file or directory)`: open,
		"openat(5, 0x1, O_RDONLY, 0) = 3":                         call(257, "int str flags mode", 3, 5, 1),
		"madvise(0x1000, 1, 99) = 0":                              call(28, "ptr size int", 0, 0x1000, 1, 99),
		"mremap(NULL, 0, 0, 0, NULL) = 0x1000":                    call(25, "ptr size size flags ptr", 0x1000),
		"clone(SIGCHLD|CLONE_VM|CLONE_VFORK) = 3":                 call(56, "flags", 3, 0x4111),
		"getpid() = 2":                                            call(39, "", 2),
		"mount(...) = -1 ENOSYS (function not implemented)":       call(165, "?", -38),
		"syscall_999(...) = -1 ENOSYS (function not implemented)": call(999, "?", -38),
	} {
		sent, err := wire.DecodeCall(c.Encode())
		if got := Line(sent); err != nil || got != "[2] "+want {
			t.Errorf("got  %s, %v\nwant [2] %s", got, err, want)
		}
	}
}

func TestFilter(t *testing.T) {
	for filter, want := range map[string][]uint64{"": {1, 9, 12, 165}, "brk mount": {12, 165}, "memory write": {1, 9, 12}} {
		f := Filter(strings.Fields(filter))
		got := slices.DeleteFunc([]uint64{1, 9, 12, 165}, func(number uint64) bool { return !f.Shows(wire.Call{Number: number}) })
		if !slices.Equal(got, want) || f.Check() != nil {
			t.Errorf("%q shows %v, with the error <%v>; want %v", filter, got, f.Check(), want)
		}
	}
	if (Filter{"sbrk"}).Check() == nil {
		t.Error("sbrk was taken for a system call")
	}
}

func TestEverySpeltCallExists(t *testing.T) {
	listed := Filter(slices.Concat(memoryCalls, addressCalls))
	for name := range spellings {
		listed = append(listed, name)
	}
	if err := listed.Check(); err != nil {
		t.Error(err)
	}
}
