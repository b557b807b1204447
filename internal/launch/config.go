package launch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs/ext3"
	"tidemark/internal/launch/strace"
	"tidemark/user/size"
)

// NoSwap is the value of Config.Swap for a machine without swap.
const NoSwap = -1

// Sizes of a machine, in MiB.
const (
	DefaultMem      = 256
	DefaultSwap     = 512
	DefaultDiskSize = 1024

	minMem  = 32
	maxMem  = 32 * 1024
	maxSwap = 256 * 1024
)

// maxFaults is what fits on the kernel's command line.
const maxFaults = 32

// A Config describes a machine, and where its streams go. The zero value has the default settings.
type Config struct {
	Mem        int    // MiB of RAM; 0 means DefaultMem, or ToolsMem with Tools
	Swap       int    // MiB of swap; 0 means DefaultSwap, and NoSwap none
	CPUs       int    // from 1 to abi.MaxCPUs; 0 means 1, or $TIDEMARK_CPUS
	Dialect    string // which system's brk rules programs follow; "" means native
	Overcommit string // "strict" (or ""), "heuristic" or "always"

	Disk      string        // an image to mount at /disk, or ""
	DiskSize  int           // MiB, if that image must be created; 0 means DefaultDiskSize
	DiskDelay time.Duration // added to every request of every disk

	Add []string // host files and directories to put in the working directory
	Env []string // NAME=value, in addition to PATH and HOME

	Tools bool     // show the host's installed programs, and put them on PATH: see tools.go
	Host  []string // host files and directories to show at the same paths. The guest's changes stay in the guest
	Get   []string // the guest's files and directories to copy back when the program ends, each under its base name
	GetTo string   // the host's directory that receives the Get paths; "" means the current one
	Keep  []string // the guest's files and directories to put in Result.Files when the program ends

	Stdin          io.Reader // read only when the program reads; nil is empty
	Stdout, Stderr io.Writer // nil discards the output
	Terminal       *Terminal // if not nil, the guest has a terminal on Stdin
	Typed          bool      // Stdin is a person's typing, even if there is no Terminal

	Seed   uint64 // if not 0, the run repeats exactly
	Budget uint64 // with a Seed, how many instructions the programs may run; 0 means any number
	Faults []wire.Fault

	Timeout    time.Duration // 0 means none. The error says where the machine was
	LogTo      io.Writer     // if not nil, write the kernel's log here as it comes, from a different goroutine than the streams
	TraceTo    io.Writer     // if not nil, write a trace here, as JSON Lines
	Strace     bool          // print each system call on Stderr
	StraceOnly strace.Filter // if it is not empty, only these
	Notify     func(string)  // called with each of Result.Notices as it comes
	Warn       func(string)  // if not nil, it receives the warnings about this computer, instead of Notify

	// GDB is a loopback port. If it is not 0, the machine waits there for a debugger before it starts.
	GDB int
	// SwapFaults is a configuration file for QEMU's blkdebug, which makes the swap disk fail.
	SwapFaults string
	// Crash names a way for the kernel to panic or hang on purpose: see kernel/crash.go.
	Crash string
	// OnlyHighRAM gives programs only the RAM above 4 GiB, so that a test can reach it quickly.
	OnlyHighRAM bool
	// Images holds a built kernel and its programs. If it is nil they are built from source.
	Images fs.FS

	session *Session // nil under a plain Run
}

// A Terminal describes the terminal that a machine's standard streams are on.
type Terminal struct {
	Size    Size
	Resized <-chan Size // may be nil
	// Stdout is always the terminal. Stderr is too, and its bytes go to Stdout, unless StderrRedirected is set.
	StderrRedirected bool
}

// A Size is a terminal's size, in characters.
type Size struct{ Rows, Columns int }

func (c *Config) fillDefaults() {
	if c.Mem == 0 {
		c.Mem = c.defaultMem()
	}
	if c.Swap == 0 {
		c.Swap = DefaultSwap
	}
	if c.DiskSize == 0 {
		c.DiskSize = DefaultDiskSize
	}
	if c.CPUs == 0 {
		c.CPUs = c.defaultCPUs()
	}
	if c.Dialect == "" {
		c.Dialect = "native"
	}
	if c.Overcommit == "" {
		c.Overcommit = "strict"
	}
	if c.GetTo == "" {
		c.GetTo = "."
	}
	if c.Stdout == nil {
		c.Stdout = io.Discard
	}
	if c.Stderr == nil {
		c.Stderr = io.Discard
	}
}

func (c *Config) defaultMem() int {
	if c.Tools {
		return ToolsMem
	}
	return DefaultMem
}

// defaultCPUs lets a whole test suite run with SMP. A value that is not a number becomes 0, which check rejects.
func (c *Config) defaultCPUs() int {
	chosen := os.Getenv("TIDEMARK_CPUS")
	if chosen == "" || c.Seed != 0 {
		return 1
	}
	n, _ := strconv.Atoi(chosen)
	return n
}

func (c *Config) checkCPUs() error {
	if c.CPUs < 1 || c.CPUs > abi.MaxCPUs {
		if c.CPUs == c.defaultCPUs() {
			return fmt.Errorf("TIDEMARK_CPUS must be a number from 1 to %d, not %q", abi.MaxCPUs, os.Getenv("TIDEMARK_CPUS"))
		}
		return fmt.Errorf("a machine has from 1 to %d CPUs, not %d", abi.MaxCPUs, c.CPUs)
	}
	if c.CPUs > 1 && c.Seed != 0 {
		return fmt.Errorf("a seed needs one CPU, not %d: the host decides how the CPUs interleave, so the run would not be repeatable", c.CPUs)
	}
	return nil
}

// check rejects what the kernel would not understand. The defaults must be filled in.
func (c *Config) check() error {
	if c.Mem < minMem {
		return fmt.Errorf("%d MiB is too little memory: the minimum is %d MiB", c.Mem, minMem)
	}
	if c.Mem > maxMem {
		return fmt.Errorf("%d MiB is too much memory: the maximum is %d MiB", c.Mem, maxMem)
	}
	if c.Swap < NoSwap || c.Swap > maxSwap {
		return fmt.Errorf("swap must be from 0 to %d MiB, not %d", maxSwap, c.Swap)
	}
	if err := c.checkCPUs(); err != nil {
		return err
	}
	if err := checkChoice("dialect", c.Dialect, abi.Dialects[:]); err != nil {
		return err
	}
	if err := checkChoice("overcommit mode", c.Overcommit, abi.OvercommitModes[:]); err != nil {
		return err
	}
	for _, variable := range c.Env {
		name, _, hasValue := strings.Cut(variable, "=")
		if name == "" || !hasValue {
			return fmt.Errorf("%q is not of the form NAME=value", variable)
		}
	}
	if least, most := ext3.MinDiskSize/size.MiB, ext3.MaxDiskSize/size.MiB; c.DiskSize < least || c.DiskSize > most {
		return fmt.Errorf("a disk must have from %d to %d MiB, not %d", least, most, c.DiskSize)
	}
	if c.DiskDelay < 0 || c.DiskDelay > MaxDiskDelay {
		return fmt.Errorf("a disk delay of %v is out of range: choose from 0 to %d ms", c.DiskDelay, MaxDiskDelay.Milliseconds())
	}
	if c.Budget != 0 && c.Seed == 0 {
		return errors.New("a budget needs a seed, because instructions are counted only in a seeded run")
	}
	if c.Budget > math.MaxInt64 {
		return fmt.Errorf("a budget of %d instructions is too large", c.Budget)
	}
	if c.Tools {
		if err := checkHostTools("/"); err != nil {
			return err
		}
	}
	if err := c.StraceOnly.Check(); err != nil {
		return err
	}
	return c.checkFaults()
}

func (c *Config) checkFaults() error {
	if len(c.Faults) > maxFaults {
		return fmt.Errorf("%d faults are too many: the maximum is %d", len(c.Faults), maxFaults)
	}
	for _, f := range c.Faults {
		if _, err := wire.ParseFault(f.String()); err != nil {
			return err
		}
		if first, _ := c.powerFault(); f.Kind == wire.Power && (f != first || f.Onward) {
			return errors.New("the power can fail only once: give one power:N, with no +")
		}
		if f.Kind == wire.Power && c.Disk == "" {
			return errors.New("a power cut happens at a write to the disk, so it needs --disk")
		}
		if c.Swap == NoSwap && (f.Kind == wire.SwapRead || f.Kind == wire.SwapWrite) {
			return fmt.Errorf("%v cannot fail on a machine with no swap", f.Kind)
		}
	}
	return nil
}

// isTyped reports whether input arrives at unpredictable times.
func (c *Config) isTyped() bool { return c.Typed || c.Terminal != nil || c.session != nil }

func checkChoice(what, chosen string, choices []string) error {
	if !slices.Contains(choices, chosen) {
		return fmt.Errorf("unknown %s %q: choose from %s", what, chosen, strings.Join(choices, ", "))
	}
	return nil
}

// MaxDiskDelay is the largest Config.DiskDelay.
const MaxDiskDelay = 10 * time.Second
