package proc_test

import (
	"debug/elf"
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

// runProgram forks a child that execs path, and returns its status.
func runProgram(t *testing.T, p *Program, path string, args ...string) int {
	child := p.Fork(func(p *Program) { t.Error(p.Exec(path, args, nil)) })
	return p.Wait(child)
}

func TestTheFirstProgramGetsTheJobsArguments(t *testing.T) {
	s := New(t)
	s.Job.Args = []string{"main", "one", ""}
	s.Job.Env = []string{"HOME=/job"}
	s.Run(func(p *Program) {
		Equal(t, p.Args, []string{"/job/main", "one", ""})
		Equal(t, p.Env, []string{"HOME=/job"})
		Equal(t, p.Getcwd(), "/job")
	})
}

func TestExecStartsANewProgramInTheSameProcess(t *testing.T) {
	Run(t, func(p *Program) {
		p.Install("new", func(p *Program) {
			Equal(t, p.Args, []string{"any name", "a b"})
			Equal(t, p.Env, []string{"A=1", "B=2"})
			Equal(t, p.Load(Data), 0)
			p.Exit(p.Getpid())
		})
		child := p.Fork(func(p *Program) {
			p.Store(Data, 42)
			t.Error(p.Exec("new", []string{"any name", "a b"}, []string{"A=1", "B=2"}))
		})
		Equal(t, p.Wait(child), Exited(child))
	})
}

func TestExecWithNoArgumentsSuppliesAnEmptyOne(t *testing.T) {
	Run(t, func(p *Program) {
		p.Install("new", func(p *Program) { Equal(t, p.Args, []string{""}) })
		Equal(t, runProgram(t, p, "new"), Exited(0))
	})
}

func TestExecClosesOnlyCloseOnExecDescriptors(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "text")
		kept := p.Open("file", abi.O_RDONLY)
		marked := p.Open("file", abi.O_RDONLY|abi.O_CLOEXEC)
		p.Install("new", func(p *Program) {
			Equal(t, p.ReadAll(kept), "text")
			p.Fails(abi.EBADF, SYS_CLOSE, marked)
		})
		Equal(t, runProgram(t, p, "new"), Exited(0))
	})
}

func TestExecResetsHandlersButKeepsTheMaskAndWhatIsIgnored(t *testing.T) {
	Run(t, func(p *Program) {
		p.Record(0, abi.SIGUSR1)
		p.Ignore(abi.SIGUSR2)
		p.SetMask(abi.SIGHUP.Set())
		p.Install("new", func(p *Program) {
			p.Raise(abi.SIGHUP)
			p.Raise(abi.SIGUSR2)
			p.Raise(abi.SIGUSR1)
		})
		Equal(t, runProgram(t, p, "new"), Killed(abi.SIGUSR1))
	})
}

func TestExecInAThreadEndsTheOthersAndTakesThePID(t *testing.T) {
	Run(t, func(p *Program) {
		p.Install("new", func(p *Program) {
			p.Sleep(2 * time.Second)
			p.Exit(p.Must(SYS_GETTID))
		})
		child := p.Fork(func(p *Program) {
			p.Thread(func(p *Program) { t.Error(p.Exec("new", nil, nil)) })
			p.Sleep(time.Second)
			t.Error("the first thread is still running")
		})
		Equal(t, p.Wait(child), Exited(child))
	})
}

func TestAFailedExecLeavesTheProcessAsItWas(t *testing.T) {
	Run(t, func(p *Program) {
		p.Store(Data, 42)
		marked := p.Open("/dev/null", abi.O_CLOEXEC)
		p.WriteFile("data", "#!/job/main\n")
		p.WriteProgram("prose", "neither ELF nor a script")
		p.Fails(abi.ENOENT, SYS_EXECVE, "missing", nil, nil)
		p.Fails(abi.EACCES, SYS_EXECVE, "data", nil, nil)
		p.Fails(abi.EACCES, SYS_EXECVE, "/tmp", nil, nil)
		p.Fails(abi.ENOEXEC, SYS_EXECVE, "prose", nil, nil)
		p.Fails(abi.EFAULT, SYS_EXECVE, "main", []mm.Addr{1, 0}, nil)
		Equal[error](t, p.Exec("main", []string{strings.Repeat("x", 128<<10)}, nil), abi.E2BIG)
		Equal(t, p.Load(Data), 42)
		p.Close(marked)
	})
}

// A programFile is the layout of what System.ELF returns.
type programFile struct {
	header     elf.Header64
	text, data elf.Prog64
}

func TestExecSaysWhatIsWrongWithAnELFFile(t *testing.T) {
	cases := []struct {
		damage func(*programFile)
		errno  abi.Errno
		why    string // no notice if empty
	}{{
		damage: func(f *programFile) { f.header.Machine = uint16(elf.EM_AARCH64) },
		errno:  abi.ENOEXEC,
		why:    "it is built for another CPU, not x86-64 (for Go, set GOARCH=amd64)",
	}, {
		damage: func(f *programFile) { f.header.Type = uint16(elf.ET_REL) },
		errno:  abi.ENOEXEC,
		why:    "it is an ELF file, but not a linked program",
	}, {
		damage: func(f *programFile) { f.header.Phnum = 3 },
		errno:  abi.ENOEXEC,
		why:    "it is truncated: its headers do not fit in its 176 bytes",
	}, {
		damage: func(f *programFile) { f.text.Filesz = 5000 },
		errno:  abi.ENOEXEC,
		why:    "it is truncated: segment 0 ends past the file's 176 bytes",
	}, {
		damage: func(f *programFile) { f.data.Vaddr = 0 },
		errno:  abi.ENOEXEC,
		why:    "segment 1 is outside user space",
	}, {
		damage: func(f *programFile) { f.data.Type = uint32(elf.PT_INTERP) },
		errno:  abi.ENOEXEC,
		why:    "the name of its interpreter is damaged",
	}, {
		damage: func(f *programFile) {
			f.data = elf.Prog64{Type: uint32(elf.PT_INTERP), Off: 9, Filesz: 4} // in the header's padding
			copy(f.header.Ident[9:], "/ld")
		},
		errno: abi.ENOENT,
		why:   "it is dynamically linked, and its interpreter, /ld, is not in the guest: bring the program with --add, or build it with gcc -static",
	}, {
		damage: func(f *programFile) { f.data.Memsz = 1 << 30 },
		errno:  abi.ENOMEM,
	}}
	for _, c := range cases {
		s := New(t)
		var file programFile
		copy(abi.Bytes(&file), s.ELF(func(*Program) {}))
		c.damage(&file)
		s.Run(func(p *Program) {
			p.WriteProgram("bad", string(abi.Bytes(&file)))
			p.Fails(c.errno, SYS_EXECVE, "bad", nil, nil)
		})
		var want []string
		if c.why != "" {
			want = []string{"cannot run bad: " + c.why}
		}
		Equal(t, s.Host.Notices, want)
	}
}

func TestAScriptIsPassedToItsInterpreter(t *testing.T) {
	cases := []struct {
		line string
		args []string
	}{
		{line: "#!/job/shell\n", args: []string{"/job/shell", "script", "x"}},
		{line: "#! shell  -a -b \nrest", args: []string{"shell", "-a -b", "script", "x"}},
		{line: "#!wrapper\n", args: []string{"shell", "-w", "wrapper", "script", "x"}},
	}
	for _, c := range cases {
		Run(t, func(p *Program) {
			p.Install("shell", func(p *Program) { Equal(t, p.Args, c.args) })
			p.WriteProgram("wrapper", "#!shell -w\n")
			p.WriteProgram("script", c.line)
			Equal(t, runProgram(t, p, "script", "lost", "x"), Exited(0))
		})
	}
}

func TestAScriptWithABadFirstLineIsRefused(t *testing.T) {
	for line, want := range map[string]abi.Errno{
		"#!missing\n":    abi.ENOENT,
		"#!main\r\n":     abi.ENOENT,
		"#!\n":           abi.ENOEXEC,
		"\ufeff#!main\n": abi.ENOEXEC,
		"#!script\n":     abi.ELOOP,
	} {
		Run(t, func(p *Program) {
			p.WriteProgram("script", line)
			p.Fails(want, SYS_EXECVE, "script", nil, nil)
		})
	}
}
