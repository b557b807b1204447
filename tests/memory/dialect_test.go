package memory

import (
	"bufio"
	"cmp"
	"debug/elf"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/internal/testhost"
	. "tidemark/tests/harness"
)

const (
	page, mib = 4096, 1 << 20
	noLimit   = -1
)

// The table in docs/brk.md. It is written out again here, so that the kernel's table is checked against an independent copy.
type column struct {
	firstUnit, argUnit, sizeUnit int64
	fromText, isLinux, zeroes    bool
	below, held, tooSmall        abi.Errno
}

var columns = map[string]column{
	"native":  {1, 1, 1, false, false, true, abi.EINVAL, abi.EAGAIN, abi.EAGAIN},
	"linux":   {page, 1, 1, false, true, false, 0, abi.ENOMEM, abi.ENOMEM},
	"freebsd": {1, 1, 1, true, false, false, abi.EINVAL, abi.ENOMEM, abi.ENOMEM},
	"solaris": {8, 8, 1, false, false, false, abi.ENOMEM, abi.EAGAIN, abi.ENOMEM},
	"hpux":    {1, 1, page, false, false, true, abi.ENOMEM, abi.ENOMEM, abi.ENOMEM},
	"hpux500": {1, 1, 32, false, false, true, abi.ENOMEM, abi.ENOMEM, abi.ENOMEM},
}

func up(n, unit int64) int64   { return (n + unit - 1) / unit * unit }
func down(n, unit int64) int64 { return n / unit * unit }

// A shim is a running cshim or goshim: a driver program that calls the libc shim on request.
type shim struct {
	*testing.T
	column
	in  io.WriteCloser
	out *bufio.Reader

	end, etext, dataSize int64
	relro                int64 // the bytes that glibc makes read-only after writing to them, which stay charged
	first, base          int64 // base is the break that each scenario starts from
}

type answer struct {
	result int64
	errno  abi.Errno
	why    abi.Refusal
	text   string
}

// shims returns, for each language, a function that builds the shim's driver.
func shims() map[string]func(testing.TB) string {
	return map[string]func(testing.TB) string{
		"Go": func(t testing.TB) string { return GoProgram(t, ".", "./goshim") },
		"C":  func(t testing.TB) string { return CProgram(t, "guest/cshim", "../user/libc/c/brk.c") },
	}
}

// converse starts a shim's driver with run, and keeps it running until talk returns.
func converse(t *testing.T, program string, run func(in io.Reader, out io.Writer), talk func(*shim)) {
	requests, in, _ := os.Pipe()
	out, answers, _ := os.Pipe()
	s := &shim{T: t, in: in, out: bufio.NewReader(out)}
	file, err := elf.Open(program)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, p := range file.Progs {
		if p.Type == elf.PT_GNU_RELRO {
			s.relro = down(int64(p.Vaddr+p.Memsz), page) - down(int64(p.Vaddr), page)
		} else if p.Type == elf.PT_LOAD {
			if s.end, s.dataSize = int64(p.Vaddr+p.Memsz), int64(p.Filesz); p.Flags&elf.PF_X != 0 {
				s.etext = s.end
			}
		}
	}
	over := make(chan struct{})
	go func() {
		defer close(over)
		defer answers.Close()
		run(requests, answers)
	}()
	defer func() { in.Close(); <-over; requests.Close(); out.Close() }()
	talk(s)
}

func inGuest(t *testing.T, m Machine, program string, talk func(*shim)) {
	converse(t, program, func(in io.Reader, out io.Writer) {
		m.Stdin, m.Stdout, m.Timeout = in, out, 2*time.Minute
		if r, err := m.Run(t.Context(), program); err != nil || r.Status != 0 {
			t.Errorf("%v: %v\n%s", err, r, r.Log)
		}
	}, talk)
}

func (s *shim) ask(op string, a, b int64, word string) (r answer) {
	s.Helper()
	fmt.Fprintln(s.in, op, a, b, word)
	line, _ := s.out.ReadString('\n')
	if _, err := fmt.Sscan(line, &r.result, &r.errno, &r.why.Cause, &r.why.Asked, &r.why.Allowed); err != nil {
		s.Fatalf("%s %#x: the answer is %q", op, a, line)
	}
	r.text = strings.TrimSpace(strings.SplitN(line, " ", 6)[5])
	return r
}

func (s *shim) do(op string, args ...int64) int64 {
	s.Helper()
	args = append(args, 0, 0)
	r := s.ask(op, args[0], args[1], "")
	if r.errno != 0 {
		s.Fatalf("%s %#x failed with %s: %s", op, args[0], r.errno.Name(), r.text)
	}
	return r.result
}

func (s *shim) figure(file, key string) int64 { return s.ask(file, 0, 0, key+":").result }

func (s *shim) equal(what string, got, want int64) {
	s.Helper()
	if got != want {
		s.Fatalf("%s is %#x; want %#x", what, got, want)
	}
}

func (s *shim) breakIs(want int64) {
	s.Helper()
	s.equal("the kernel's break", s.do("raw"), want)
	s.equal("sbrk(0)", s.do("sbrk", 0), want)
}

func (s *shim) granted(addr int64) {
	s.Helper()
	s.equal("brk's result", s.do("brk", addr), 0)
	s.breakIs(up(addr, s.argUnit))
}

// refused checks that both brk and sbrk refuse to move the break to addr.
func (s *shim) refused(addr int64, errno abi.Errno, cause abi.Cause) (why abi.Refusal) {
	s.Helper()
	before := s.do("raw")
	for _, r := range []answer{s.ask("brk", addr, 0, ""), s.ask("sbrk", addr-before, 0, "")} {
		if why = r.why; r.errno != errno || (r.result == -1) != (errno != 0) || why.Cause != cause || r.text != why.String() {
			s.Fatalf("a break at %#x gave %d, %s, %v (%s); want %s, %v", addr, r.result, r.errno.Name(), why.Cause, r.text, errno.Name(), cause)
		}
	}
	s.breakIs(before)
	return why
}

// boundary checks that last is the highest break that is granted, and that the ulimit query agrees.
func (s *shim) boundary(last int64, cause abi.Cause) abi.Refusal {
	s.Helper()
	last = down(last, s.argUnit)
	s.equal("the highest break", s.do("max"), last)
	s.refused(last+1, abi.ENOMEM, cause)
	s.granted(last)
	return s.refused(last+1, abi.ENOMEM, cause)
}

// reach returns the highest break that needs no more than the given bytes of charge.
func (s *shim) reach(bytes int64) int64 {
	from := up(s.base, page)
	for top := from + bytes; ; top -= page {
		if tables := (top-1)>>21 - (from-1)>>21; top-from+tables*page <= bytes {
			return top
		}
	}
}

var scenarios = []struct {
	name string
	run  func(s *shim)
}{
	{"first break, and below it", func(s *shim) {
		s.equal("the first break", int64(s.refused(s.first-s.argUnit, s.below, abi.BelowStart).Allowed), s.first)
		s.refused(0, s.below, abi.BelowStart)
	}},
	{"arguments", func(s *shim) {
		s.granted(s.base + 100)
		s.granted(s.base + 96)
		s.equal("sbrk's result", s.do("sbrk", 1), s.base+96)
		s.breakIs(s.base + 96 + s.argUnit)
		s.do("sbrk", -9)
		s.breakIs(up(s.base+96+s.argUnit-9, s.argUnit))
	}},
	{"below zero", func(s *shim) {
		for _, addr := range []int64{-1, -8 * mib, s.base - 1<<62 - 1<<62} {
			r := s.ask("sbrk", addr-s.base, 0, "")
			s.equal("sbrk's result", r.result, -1)
			s.equal("the errno", int64(r.errno), int64(cmp.Or(s.below, abi.ENOMEM)))
			s.equal("the cause", int64(r.why.Cause), int64(abi.BelowStart))
			Contains(s, r.text, fmt.Sprintf("%#x is below the start of the heap, %#x", addr, s.first))
			s.breakIs(s.base)
		}
	}},
	{"the top of the address space", func(s *shim) {
		for _, r := range []answer{s.ask("sbrk", 1<<63-1, 0, ""), s.ask("brk", -1, 0, "")} {
			if r.result != -1 || r.errno != abi.ENOMEM || r.why.Cause != abi.TooLarge {
				s.Errorf("got %+v; want ENOMEM for being too large", r)
			}
		}
	}},
	{"data limit", func(s *shim) {
		limit := s.figure("status", "VmData") + 8*mib + 61
		last := s.end + down(limit, s.sizeUnit)
		if s.fromText {
			last = s.etext + limit
		} else if s.isLinux { // here Linux's check in pages fails first
			last = up(s.base, page) + 8*mib
		}
		s.do("limit", abi.RLIMIT_DATA, limit)
		s.equal("the limit in the refusal", int64(s.boundary(last, abi.DataLimit).Allowed), limit)
	}},
	{"shrinking over the limit", func(s *shim) {
		s.granted(s.base + 8*mib)
		s.do("limit", abi.RLIMIT_DATA, 4*mib)
		if last := s.first + 4*mib - s.dataSize; s.isLinux { // here Linux's check in bytes fails first
			s.refused(last+1, 0, abi.DataLimit)
			s.granted(last)
		} else {
			s.granted(s.base + 8*mib - 8)
			s.refused(s.base+8*mib-7, abi.ENOMEM, abi.DataLimit)
		}
	}},
	{"address-space limit", func(s *shim) {
		s.do("limit", abi.RLIMIT_AS, s.figure("status", "VmSize")+5*page+1)
		s.boundary(up(s.base, page)+5*page, abi.SpaceLimit)
	}},
	{"a mapping in the way", func(s *shim) {
		for shared := range int64(2) {
			at := s.do("map", up(s.base, page)+16*page, shared)
			last := at
			if s.isLinux {
				last -= page
			}
			s.equal("the ceiling in the refusal", int64(s.boundary(last, abi.InTheWay).Allowed), last)
			s.granted(s.base)
			s.do("unmap", at)
		}
	}},
	{"no swap", func(s *shim) {
		s.do("hold", 4*mib)
		limit := s.figure("meminfo", "CommitLimit")
		last := s.reach(limit - s.figure("meminfo", "Committed_AS"))
		s.refused(last+1, s.held, abi.SwapHeld)
		s.granted(last)
		s.refused(last+1, s.held, abi.SwapHeld)
		s.granted(s.base)
		own := s.figure("status", "VmData") + s.figure("status", "VmStk") + s.figure("status", "VmPTE") + s.relro
		s.refused(s.reach(limit-own), s.held, abi.SwapHeld)
		s.refused(s.reach(limit-own)+1, s.tooSmall, abi.SwapTooSmall)
		s.do("release")
		s.granted(last + 3*mib)
	}},
	{"regrown bytes", func(s *shim) {
		at, regrown := up(s.base, page)+64, int64(7)
		s.granted(at + 8)
		s.do("poke", at-1, 6)
		s.do("poke", at, 7)
		s.granted(at)
		s.granted(at + 1)
		if s.zeroes {
			regrown = 0
		}
		s.equal("the byte below the break", s.do("peek", at-1), 6)
		s.equal("the regrown byte", s.do("peek", at), regrown)
	}},
}

func TestEveryCellThroughBothShims(t *testing.T) {
	t.Parallel()
	for language, program := range shims() {
		for dialect, c := range columns {
			Parallel(t, language+"/"+dialect, func(t *testing.T) {
				// With a second CPU, Go's runtime could allocate memory between the test's reading of a number and the call that
				// depends on it.
				inGuest(t, Machine{Dialect: dialect, Env: []string{"GOMAXPROCS=1"}}, program(t), func(s *shim) {
					s.column, s.first = c, up(s.end, c.firstUnit)
					if language == "Go" { // glibc has already put its thread-local storage there
						s.breakIs(s.first)
						s.granted(s.first)
					}
					s.base = up(s.do("raw"), 32)
					for _, scenario := range scenarios {
						t.Log(scenario.name)
						s.granted(s.base)
						scenario.run(s)
						s.do("limit", abi.RLIMIT_DATA, noLimit)
						s.do("limit", abi.RLIMIT_AS, noLimit)
					}
				})
			})
		}
	}
}

func TestLargestHeap(t *testing.T) {
	t.Parallel()
	const tib = 1 << 40
	for language, program := range shims() {
		Parallel(t, language, func(t *testing.T) {
			// Go puts its own heap at a random address, which one time in 32 is in the way.
			for clear := false; !clear && !t.Failed(); {
				inGuest(t, Machine{}, program(t), func(s *shim) {
					s.do("overcommit", 1)
					s.ask("dialect", 0, 0, "linux")
					if clear = s.do("max") > 2*tib; !clear {
						return
					}
					for dialect, c := range columns {
						s.column, s.base = c, up(s.do("raw"), page)
						s.equal("choosing "+dialect, s.ask("dialect", 0, 0, dialect).result, 0)
						s.equal("the dialect being "+dialect, s.ask("is", 0, 0, dialect).result, 1)
						if last := up(s.end, c.firstUnit) + tib; c.isLinux {
							s.granted(last + 1)
						} else {
							s.boundary(last, abi.TooLarge)
						}
						s.granted(s.base)
					}
					r := s.ask("dialect", 0, 0, "vms")
					s.equal("the errno for an unknown dialect", int64(r.errno), int64(abi.EINVAL))
					Contains(t, r.text, strings.Join(abi.Dialects[:], ", "))
				})
			}
		})
	}
}

// everywhere runs the same session with a driver on Tidemark and then on Linux.
func everywhere(t *testing.T, program string, talk func(s *shim, onLinux bool)) {
	testhost.NeedsLinux(t)
	inGuest(t, Machine{}, program, func(s *shim) { s.argUnit = 1; talk(s, false) })
	converse(t, program, func(in io.Reader, out io.Writer) {
		cmd := exec.CommandContext(t.Context(), program)
		if cmd.Stdin, cmd.Stdout = in, out; cmd.Run() != nil {
			t.Errorf("on Linux: %v", cmd.ProcessState)
		}
	}, func(s *shim) { s.argUnit = 1; talk(s, true) })
}

func TestShimsAcrossThreadsAndOnLinux(t *testing.T) {
	t.Parallel()
	programs := shims()
	programs["musl"] = func(t testing.TB) string {
		return Compile(t, "guest/cshim", "musl-gcc", "-static", "-w", "../user/libc/c/brk.c")
	}
	for language, program := range programs {
		Parallel(t, language, func(t *testing.T) {
			everywhere(t, program(t), func(s *shim, onLinux bool) {
				s.do("race") // starting the threads may itself call malloc
				start := s.do("sbrk", 0)
				s.equal("the sum of 40,000 different blocks", s.do("race"), 40000*start+8*40000*39999/2)
				s.breakIs(start + 320_000)

				s.do("limit", abi.RLIMIT_DATA, s.figure("status", "VmData")+64*mib)
				cause, last := abi.DataLimit, s.do("max")
				if onLinux {
					cause = abi.Unknown
					s.refused(page, 0, cause)
					s.equal("the errno below zero", int64(s.ask("sbrk", -1<<63, 0, "").errno), int64(abi.ENOMEM))
					s.equal("the errno for another dialect", int64(s.ask("dialect", 0, 0, "hpux").errno), int64(abi.ENOSYS))
				}
				s.refused(last+1, abi.ENOMEM, cause)
				if onLinux && language == "Go" {
					last -= 8 * mib // Linux's limit counts what Go's runtime maps, which it may do at any moment
				}
				s.granted(last)
				s.granted(start)
				if language != "Go" {
					s.do("malloc")
				}
			})
		})
	}
}
