package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/internal/launch"
	"tidemark/user/size"
)

// The kinds of value that flags take.

// mebibytes is a flag that takes "64" or "64M" or "1GiB".
type mebibytes int

func (m *mebibytes) String() string { return strconv.Itoa(int(*m)) }
func (*mebibytes) Type() string     { return "MiB" }

func (m *mebibytes) Set(text string) error {
	n, err := size.Parse(text, size.MiB)
	if err != nil {
		return err
	}
	if n < 0 || n%size.MiB != 0 {
		return errors.New("it must be a whole number of MiB, and not negative")
	}
	*m = mebibytes(n / size.MiB)
	return nil
}

// seconds is a flag that takes "1.5" or "90s" or "2m".
type seconds time.Duration

func (s *seconds) String() string {
	return strconv.FormatFloat(time.Duration(*s).Seconds(), 'f', -1, 64)
}

func (*seconds) Type() string { return "SECONDS" }

func (s *seconds) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil {
		d, err = time.ParseDuration(text + "s")
	}
	if err != nil || d < 0 {
		return errors.New("give a number of seconds, such as 30")
	}
	*s = seconds(d)
	return nil
}

// milliseconds is a flag that takes "10" or "0.5" or "10ms".
type milliseconds time.Duration

func (m *milliseconds) String() string {
	return strconv.FormatFloat(float64(*m)/float64(time.Millisecond), 'f', -1, 64)
}

func (*milliseconds) Type() string { return "MS" }

func (m *milliseconds) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil {
		d, err = time.ParseDuration(text + "ms")
	}
	if err != nil || d < 0 {
		return errors.New("give a number of milliseconds, such as 10")
	}
	*m = milliseconds(d)
	return nil
}

// cpuCount is a flag that takes a number from 1 to abi.MaxCPUs.
type cpuCount int

func (c *cpuCount) String() string { return strconv.Itoa(int(*c)) }
func (*cpuCount) Type() string     { return "N" }

func (c *cpuCount) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > abi.MaxCPUs {
		return fmt.Errorf("give a number from 1 to %d", abi.MaxCPUs)
	}
	*c = cpuCount(n)
	return nil
}

// seed is a flag that takes a number from 1 up.
type seed uint64

func (s *seed) String() string { return strconv.FormatUint(uint64(*s), 10) }
func (*seed) Type() string     { return "N" }

func (s *seed) Set(text string) error {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil || n == 0 {
		return errors.New("a seed is a whole number, starting from 1")
	}
	*s = seed(n)
	return nil
}

// instructions is a flag that takes "5000000" or "5M" or "5e6".
type instructions uint64

func (n *instructions) String() string { return strconv.FormatUint(uint64(*n), 10) }
func (*instructions) Type() string     { return "COUNT" }

func (n *instructions) Set(text string) error {
	exponents := strings.NewReplacer("K", "e3", "M", "e6", "G", "e9", "T", "e12")
	count, err := strconv.ParseFloat(exponents.Replace(strings.ToUpper(text)), 64)
	if inRange := count >= 1 && count <= 1e18; err != nil || !inRange {
		return errors.New("give a number of instructions, such as 500M or 2G")
	}
	*n = instructions(count)
	return nil
}

// faultList is a flag that takes "memory:3" or "swap-write:1+", and may be repeated.
type faultList []wire.Fault

func (*faultList) String() string { return "" }
func (*faultList) Type() string   { return "KIND:N" }

func (list *faultList) Set(text string) error {
	fault, err := wire.ParseFault(text)
	if err == nil && !slices.Contains(*list, fault) {
		*list = append(*list, fault)
	}
	return err
}

// straceFlag takes "all", a list of system calls, or true or false like a boolean flag.
type straceFlag struct{ config *launch.Config }

func (straceFlag) String() string { return "" }
func (straceFlag) Type() string   { return "CALLS" }

func (f straceFlag) Set(text string) error {
	on, err := strconv.ParseBool(text)
	if isList := err != nil && text != "all"; !isList {
		f.config.Strace = on || text == "all"
		f.config.StraceOnly = nil
		return nil
	}
	f.config.Strace = true
	for name := range strings.SplitSeq(strings.ToLower(text), ",") {
		f.config.StraceOnly = append(f.config.StraceOnly, strings.TrimLeft(name, " %")) // Linux's strace says %memory
	}
	return nil
}
