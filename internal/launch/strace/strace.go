// Package strace formats system calls as text, for --strace.
package strace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
)

// memoryCalls are what a filter means by "memory".
var memoryCalls = strings.Fields(`brk mmap munmap mprotect mremap msync mincore madvise
	mlock mlock2 munlock mlockall munlockall shmget shmat shmctl shmdt`)

// addressCalls return an address.
var addressCalls = []string{"brk", "mmap", "mremap", "shmat"}

// A Filter lists the calls to show, by their names or as "memory". An empty one shows all.
type Filter []string

// Check rejects a name that is not a system call.
func (f Filter) Check() error {
	known := slices.DeleteFunc(slices.Clone(abi.SyscallNames[:]), func(name string) bool { return name == "" })
	for _, name := range f {
		if name != "memory" && !slices.Contains(known, name) {
			return fmt.Errorf("%q is not a system call: give a list such as brk,mmap, or the word memory", name)
		}
	}
	return nil
}

// Shows reports whether f lets c through.
func (f Filter) Shows(c wire.Call) bool {
	name := abi.SyscallName(c.Number)
	return len(f) == 0 || slices.Contains(f, name) || slices.Contains(f, "memory") && slices.Contains(memoryCalls, name)
}

// Line describes c, without a newline.
func Line(c wire.Call) string {
	name := abi.SyscallName(c.Number)
	if name == "" {
		name = fmt.Sprint("syscall_", c.Number)
	}
	args := []string{"..."} // we do not know how many it has
	if c.Served {
		args = nil
	}
	for i := range c.Kinds {
		args = append(args, argument(name, c, i))
	}
	line := fmt.Sprintf("[%d] %s(%s) = %s", c.Thread, name, strings.Join(args, ", "), result(name, int64(c.Result)))
	if c.Refusal.Cause != abi.Granted {
		line += fmt.Sprintf(" (refused: %v)", c.Refusal)
	}
	return line
}

func argument(call string, c wire.Call, i int) string {
	arg := c.Args[i]
	if flags, named := spellings[call][i]; named {
		return flags.spell(uint32(arg))
	}
	if text, readable := strings.CutPrefix(c.Strings[i], `"`); readable {
		return strconv.Quote(text)
	}
	switch c.Kinds[i] {
	case "int":
		return strconv.Itoa(int(int32(arg)))
	case "long":
		return strconv.FormatInt(int64(arg), 10)
	case "size":
		return strconv.FormatUint(arg, 10)
	case "mode":
		return fmt.Sprintf("%#o", uint32(arg))
	case "flags":
		return fmt.Sprintf("%#x", arg)
	}
	// What is left is a "ptr", or a "str" that could not be read.
	if arg == 0 {
		return "NULL"
	}
	return fmt.Sprintf("%#x", arg)
}

func result(call string, value int64) string {
	switch errno := abi.ErrnoOf(value); {
	case call == "exit" || call == "exit_group":
		return "?"
	case errno != 0:
		return fmt.Sprintf("-1 %s (%v)", errno.Name(), errno)
	case slices.Contains(addressCalls, call):
		return fmt.Sprintf("%#x", value)
	}
	return strconv.FormatInt(value, 10)
}
