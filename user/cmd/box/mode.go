//go:build linux

package main

import (
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

var kindLetters = map[uint32]byte{
	unix.S_IFREG: '-', unix.S_IFDIR: 'd', unix.S_IFLNK: 'l', unix.S_IFCHR: 'c',
	unix.S_IFBLK: 'b', unix.S_IFIFO: 'p', unix.S_IFSOCK: 's',
}

// classes are the owner, the group and the others. Each has a special bit, which is shown in place of its x.
var classes = []struct {
	read, write, execute, special uint32
	withX, withoutX               byte
}{
	{read: unix.S_IRUSR, write: unix.S_IWUSR, execute: unix.S_IXUSR, special: unix.S_ISUID, withX: 's', withoutX: 'S'},
	{read: unix.S_IRGRP, write: unix.S_IWGRP, execute: unix.S_IXGRP, special: unix.S_ISGID, withX: 's', withoutX: 'S'},
	{read: unix.S_IROTH, write: unix.S_IWOTH, execute: unix.S_IXOTH, special: unix.S_ISVTX, withX: 't', withoutX: 'T'},
}

// modeString returns a mode as ls writes it, such as drwxrwxrwt.
func modeString(mode uint32) string {
	choose := func(bit uint32, set, unset byte) byte {
		if mode&bit != 0 {
			return set
		}
		return unset
	}
	text := []byte{kindLetters[mode&unix.S_IFMT]}
	for _, c := range classes {
		plain := choose(c.execute, 'x', '-')
		special := choose(c.execute, c.withX, c.withoutX)
		text = append(text, choose(c.read, 'r', '-'), choose(c.write, 'w', '-'), choose(c.special, special, plain))
	}
	return string(text)
}

func chmod(args []string, _ options) error {
	change := args[0]
	return each(args[1:], func(path string) error {
		var info unix.Stat_t
		if err := unix.Stat(path, &info); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		mode, ok := changeMode(info.Mode&^unix.S_IFMT, change)
		if !ok {
			return fmt.Errorf("%q is not a mode, such as 644, +x, +t or go-w", change)
		}
		return unix.Chmod(path, mode)
	})
}

// A change such as go-w affects the bits that are selected both by its classes (go) and by its permissions (w).
var (
	whoBits  = map[rune]uint32{'u': 0o4700, 'g': 0o2070, 'o': 0o1007, 'a': 0o7777}
	whatBits = map[rune]uint32{'r': 0o444, 'w': 0o222, 'x': 0o111, 's': 0o6000, 't': 0o1000}
)

func changeMode(mode uint32, change string) (changed uint32, ok bool) {
	const octal, modeBits = 8, 12
	if number, err := strconv.ParseUint(change, octal, modeBits); err == nil {
		return uint32(number), true
	}
	for clause := range strings.SplitSeq(change, ",") {
		at := strings.IndexAny(clause, "+-=")
		if at < 0 {
			return 0, false
		}
		who, knowsWho := bitsOf(clause[:at], whoBits)
		what, knowsWhat := bitsOf(clause[at+1:], whatBits)
		if !knowsWho || !knowsWhat {
			return 0, false
		}
		if who == 0 {
			who = whoBits['a']
		}
		switch clause[at] {
		case '+':
			mode |= who & what
		case '-':
			mode &^= who & what
		case '=':
			mode = mode&^who | who&what
		}
	}
	return mode, true
}

func bitsOf(letters string, meanings map[rune]uint32) (bits uint32, ok bool) {
	for _, letter := range letters {
		if meanings[letter] == 0 {
			return 0, false
		}
		bits |= meanings[letter]
	}
	return bits, true
}
