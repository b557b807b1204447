package procfs_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

// field returns the rest of the line that starts with name, with single spaces between its words.
func field(p *Program, path, name string) string {
	for line := range strings.Lines(p.ReadFile(path)) {
		if rest, found := strings.CutPrefix(line, name); found {
			return strings.Join(strings.Fields(rest), " ")
		}
	}
	return "no such line"
}

// number returns the number that follows name.
func number(t *testing.T, p *Program, path, name string) int {
	t.Helper()
	var n int
	_, err := fmt.Sscan(field(p, path, name), &n)
	Equal(t, err, nil)
	return n
}

func TestProcListsEachProcessUntilItIsReaped(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) { Equal(t, p.Readlink("/proc/self"), "3") })
		Equal(t, p.List("/proc"), strings.Fields("1 2 3 cpuinfo loadavg meminfo mounts self stat swaps sys thread-self tidemark uptime vmstat"))
		Equal(t, p.List("/proc/3"), strings.Fields("cmdline comm cwd environ exe fd limits maps mounts pagemap smaps stat statm status task"))
		Equal(t, p.Wait(child), Exited(0))
		p.Fails(abi.ENOENT, SYS_OPEN, "/proc/3", abi.O_RDONLY)
		p.Fails(abi.ENOENT, SYS_OPEN, "/proc/02", abi.O_RDONLY)
		p.Fails(abi.ENOENT, SYS_OPEN, "/proc/2/missing", abi.O_RDONLY)
	})
}

func TestProcShowsHowAProgramWasStarted(t *testing.T) {
	s := New(t)
	s.Job.Args = []string{"main", "a b"}
	s.Job.Env = []string{"A=1", "B=2"}
	s.Run(func(p *Program) {
		Equal(t, p.ReadFile("/proc/self/cmdline"), "/job/main\x00a b\x00")
		Equal(t, p.ReadFile("/proc/self/environ"), "A=1\x00B=2\x00")
		Equal(t, p.Readlink("/proc/self/exe"), "/job/main")
		Equal(t, p.Readlink("/proc/self/cwd"), "/job")
		Equal(t, p.ReadFile("/proc/self/comm"), "main\n")
		p.Must(SYS_PRCTL, abi.PR_SET_NAME, "a name that is too long")
		Equal(t, p.ReadFile("/proc/self/comm"), "a name that is \n")
	})
}

func TestProcLeadsToOpenFilesEvenWithNoName(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "text")
		p.Open("file", abi.O_RDONLY)
		p.Close(1)
		Equal(t, p.Readlink("/proc/self/fd/3"), "/job/file")
		p.Must(SYS_UNLINK, "file")
		Equal(t, p.Readlink("/proc/self/fd/3"), "/job/file (deleted)")
		Equal(t, p.ReadFile("/proc/self/fd/3"), "text")
		p.Fails(abi.ENOENT, SYS_OPEN, "/proc/self/fd/9", abi.O_RDONLY)
		Equal(t, p.List("/proc/self/fd"), []string{"0", "1", "2", "3"}) // 1 is now the directory itself
	})
}

func TestProcFollowsTheStateOfAProcess(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(Pause)
		state := func() string {
			p.Sleep(time.Second)
			return field(p, "/proc/3/status", "State:")
		}
		Equal(t, field(p, "/proc/self/status", "State:"), "R (running)")
		Equal(t, state(), "S (sleeping)")
		p.Kill(child, abi.SIGSTOP)
		Equal(t, state(), "T (stopped)")
		p.Kill(child, abi.SIGKILL)
		Equal(t, state(), "Z (zombie)")
		Equal(t, p.ReadFile("/proc/3/maps"), "")
		Equal(t, p.ReadFile("/proc/3/statm"), "0 0 0 0 0 0 0\n")
		p.Fails(abi.ENOENT, SYS_OPEN, "/proc/3/exe", abi.O_RDONLY)
	})
}

func TestProcShowsSignalsAndThreads(t *testing.T) {
	Run(t, func(p *Program) {
		p.Ignore(abi.SIGHUP)
		p.Record(0, abi.SIGINT)
		p.SetMask(abi.SIGQUIT.Set() | abi.SIGILL.Set())
		p.Raise(abi.SIGQUIT)
		p.Must(SYS_TGKILL, p.Getpid(), p.Getpid(), abi.SIGILL)
		p.Thread(Pause)
		for name, want := range map[string]string{
			"Name:":    "main",
			"Pid:":     "2",
			"PPid:":    "1",
			"Umask:":   "0022",
			"Threads:": "2",
			"SigIgn:":  "0000000000000001",
			"SigCgt:":  "0000000000000002",
			"ShdPnd:":  "0000000000000004",
			"SigPnd:":  "0000000000000008",
			"SigBlk:":  "000000000000000c",
		} {
			Equal(t, name+field(p, "/proc/self/status", name), name+want)
		}
	})
}

func TestProcStatHasItsFieldsInLinuxsOrder(t *testing.T) {
	Run(t, func(p *Program) {
		const userTime, threads, startTime = 14, 20, 22 // as proc(5) numbers them, from 1
		p.Sleep(time.Second)
		p.Fork(func(p *Program) {
			p.Compute(70 * time.Millisecond)
			Pause(p)
		})
		p.Sleep(time.Second)
		fields := strings.Fields(p.ReadFile("/proc/3/stat"))
		Equal(t, len(fields), 52)
		Equal(t, strings.Join(fields[:8], " "), "3 (main) S 2 2 2 0 -1")
		Equal(t, fields[userTime-1], "7")
		Equal(t, fields[threads-1], "1")
		Equal(t, fields[startTime-1], "100")
	})
}

func TestProcMapsNamesEachRegion(t *testing.T) {
	Run(t, func(p *Program) {
		const path = "/proc/self/maps"
		p.Must(SYS_BRK, Data+3*mm.PageSize)
		Equal(t, field(p, path, "00400000-00401000"), fmt.Sprintf("r-xp 00000000 00:01 %d /job/main", p.Stat("main").Ino))
		Equal(t, field(p, path, "00401000-00402000"), "rw-p 00000000 00:00 0")
		Equal(t, field(p, path, "00402000-00404000"), "rw-p 00000000 00:00 0 [heap]")
		Equal(t, field(p, path, "7ffffffdf000-7ffffffff000"), "rw-p 00000000 00:00 0 [stack]")

		id := p.Must(SYS_SHMGET, 0xabc, 1, abi.IPC_CREAT|0o600)
		p.Must(SYS_SHMAT, id, 0x10000000, 0)
		Equal(t, field(p, path, "10000000-10001000"), fmt.Sprintf("rw-s 00000000 00:01 %d /SYSV00000abc (deleted)", id))
	})
}

func TestProcSeparatesCommittedMemoryFromResident(t *testing.T) {
	Run(t, func(p *Program) {
		const status = "/proc/self/status"
		p.Touch(Data, mm.Write)         // so that the heap has its page tables
		number(t, p, status, "VmSize:") // so that the stack has the pages that reading needs
		size := number(t, p, status, "VmSize:")
		resident := number(t, p, status, "VmRSS:")
		free := number(t, p, "/proc/meminfo", "MemFree:")
		committed := number(t, p, "/proc/meminfo", "Committed_AS:")
		zeroed := number(t, p, "/proc/vmstat", "pgzeroed")

		const heap = Data + mm.PageSize
		p.Must(SYS_BRK, heap+10*mm.PageSize)
		p.Touch(heap, mm.Write)
		Equal(t, number(t, p, status, "VmSize:"), size+40)
		Equal(t, number(t, p, status, "VmRSS:"), resident+4)
		Equal(t, number(t, p, "/proc/meminfo", "MemFree:"), free-4)
		Equal(t, number(t, p, "/proc/meminfo", "Committed_AS:"), committed+40)
		Equal(t, number(t, p, "/proc/vmstat", "pgzeroed"), zeroed+1)
	})
}

func TestProcPagemapShowsCopyOnWrite(t *testing.T) {
	const present, exclusive = 1 << 63, 1 << 56
	const entrySize = 8
	Run(t, func(p *Program) {
		pagemap := p.Open("/proc/self/pagemap", abi.O_RDONLY)
		flags := func() uint64 {
			var entry uint64
			p.Must(SYS_PREAD64, pagemap, &entry, entrySize, Data/mm.PageSize*entrySize)
			return entry & (present | exclusive)
		}
		Equal(t, flags(), 0)
		p.Touch(Data, mm.Write)
		Equal(t, flags(), present|exclusive)
		p.Fork(Pause)
		Equal(t, flags(), present)
		p.Touch(Data, mm.Write)
		Equal(t, flags(), present|exclusive)
		p.Fails(abi.EINVAL, SYS_PREAD64, pagemap, new(uint64), entrySize, 1)
	})
}

func TestProcShowsLimits(t *testing.T) {
	Run(t, func(p *Program) {
		p.SetLimit(abi.RLIMIT_NOFILE, 10, 20)
		Equal(t, field(p, "/proc/self/limits", "Max open files"), "10 20 files")
		Equal(t, field(p, "/proc/self/limits", "Max stack size"), "8388608 unlimited bytes")
		Equal(t, field(p, "/proc/tidemark", "Threads:"), "1 of 16")
		Equal(t, field(p, "/proc/tidemark", "Check:"), "ok")
	})
}

func TestProcTellsBusyTimeFromIdle(t *testing.T) {
	Run(t, func(p *Program) {
		p.Compute(500 * time.Millisecond)
		p.Sleep(2 * time.Second)
		Equal(t, p.ReadFile("/proc/uptime"), "2.50 2.00\n")
		Equal(t, field(p, "/proc/stat", "cpu0"), "50 0 0 200 0 0 0 0 0 0")
		Equal(t, number(t, p, "/proc/stat", "btime"), int(Booted/time.Second))
	})
}

func TestProcSetsTheOvercommitPolicy(t *testing.T) {
	Run(t, func(p *Program) {
		const path = "/proc/sys/vm/overcommit_memory"
		const twiceRAM = 2 << 20
		Equal(t, p.ReadFile(path), "2\n")
		p.Fails(abi.ENOMEM, SYS_MMAP, nil, twiceRAM, abi.PROT_WRITE, abi.MAP_PRIVATE|abi.MAP_ANONYMOUS, -1, 0)
		p.Fails(abi.EINVAL, SYS_WRITE, p.Open(path, abi.O_WRONLY), "3", 1)
		p.WriteFile(path, "1\n")
		Equal(t, p.ReadFile(path), "1\n")
		p.Mmap(twiceRAM, abi.MAP_PRIVATE)
	})
}
