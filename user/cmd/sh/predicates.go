//go:build linux

package main

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// The conditions that both test and [[ ]] support.

func hasMode(path string, bits os.FileMode) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&bits == bits
}

var modeTests = map[string]os.FileMode{
	"-e": 0, "-a": 0, "-d": os.ModeDir, "-c": os.ModeCharDevice, "-p": os.ModeNamedPipe, "-S": os.ModeSocket,
	"-k": os.ModeSticky, "-g": os.ModeSetgid, "-u": os.ModeSetuid,
}

var accessTests = map[string]uint32{"-r": unix.R_OK, "-w": unix.W_OK, "-x": unix.X_OK}

// unary evaluates a condition with one operand. known is false if op is not such a condition.
func (s *shell) unary(op, operand string) (answer, known bool) {
	switch op {
	case "-z":
		return operand == "", true
	case "-n":
		return operand != "", true
	case "-o":
		return s.Options[operand], true
	case "-v":
		return s.isSet(operand), true
	case "-R":
		target, _ := s.resolve(operand)
		return target != operand, true
	case "-t":
		number, err := parseDescriptor(operand)
		return err == nil && term.IsTerminal(int(s.files.get(number))), true
	}
	return askAboutFile(op, s.realPath(operand))
}

func askAboutFile(op, path string) (answer, known bool) {
	if bits, ok := modeTests[op]; ok {
		return hasMode(path, bits), true
	}
	if access, ok := accessTests[op]; ok {
		return unix.Access(path, access) == nil, true
	}
	var info syscall.Stat_t
	exists := syscall.Stat(path, &info) == nil
	switch op {
	case "-f":
		return info.Mode&syscall.S_IFMT == syscall.S_IFREG, true
	case "-b":
		return info.Mode&syscall.S_IFMT == syscall.S_IFBLK, true
	case "-s":
		return info.Size > 0, true
	case "-O":
		return exists && int(info.Uid) == os.Geteuid(), true
	case "-G":
		return exists && int(info.Gid) == os.Getegid(), true
	case "-N":
		return info.Mtim.Nano() > info.Atim.Nano(), true
	case "-L", "-h":
		_, err := os.Readlink(path)
		return err == nil, true
	}
	return false, false
}

var textTests = map[string]func(a, b string) bool{
	"=":   func(a, b string) bool { return a == b },
	"==":  func(a, b string) bool { return a == b },
	"!=":  func(a, b string) bool { return a != b },
	"<":   func(a, b string) bool { return a < b },
	">":   func(a, b string) bool { return a > b },
	"-nt": isNewer,
	"-ot": func(a, b string) bool { return isNewer(b, a) },
	"-ef": isSameFile,
}

var numberTests = map[string]func(a, b int) bool{
	"-eq": func(a, b int) bool { return a == b },
	"-ne": func(a, b int) bool { return a != b },
	"-lt": func(a, b int) bool { return a < b },
	"-le": func(a, b int) bool { return a <= b },
	"-gt": func(a, b int) bool { return a > b },
	"-ge": func(a, b int) bool { return a >= b },
}

func isComparison(op string) bool { return textTests[op] != nil || numberTests[op] != nil }

// compare needs an op for which isComparison holds. toNumber reads the operands, if they are to be numbers.
func compare(left, op, right string, toNumber func(string) (int, error)) (bool, error) {
	if holds := textTests[op]; holds != nil {
		return holds(left, right), nil
	}
	a, err := toNumber(left)
	if err != nil {
		return false, err
	}
	b, err := toNumber(right)
	return numberTests[op](a, b), err
}

func isNewer(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return false
	}
	second, err := os.Stat(b)
	return err != nil || first.ModTime().After(second.ModTime())
}

func isSameFile(a, b string) bool {
	first, _ := os.Stat(a) // a missing file gives nil
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}
