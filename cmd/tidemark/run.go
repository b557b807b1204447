package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"tidemark/abi"
	"tidemark/kerneltest"
	"tidemark/user/size"
)

// mebibytes is a flag that takes "64" or "64M" or "1GiB".
type mebibytes int

func (m *mebibytes) String() string { return strconv.Itoa(int(*m)) }
func (*mebibytes) Type() string     { return "MiB" }

func (m *mebibytes) Set(text string) error {
	n, err := size.Parse(text, size.MiB)
	if err == nil && (n < 0 || n%size.MiB != 0) {
		err = errors.New("it must be a whole number of MiB, and not negative")
	}
	*m = mebibytes(n / size.MiB)
	return err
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

// defineMachine adds the flags that describe a machine. The function that it returns gives that machine, once they are parsed.
func defineMachine(flags *pflag.FlagSet) func(args []string) (kerneltest.Machine, error) {
	m := kerneltest.Machine{Mem: kerneltest.DefaultMem, Swap: kerneltest.DefaultSwap, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Images: bundled()}
	flags.SetInterspersed(false)
	flags.Var((*mebibytes)(&m.Mem), "mem", "RAM, from 32; may carry a unit, as in 1G")
	flags.Var((*mebibytes)(&m.Swap), "swap", "swap; 0 for none")
	flags.Var((*seconds)(&m.Timeout), "timeout", "stop the machine after this long, with status 124")
	flags.StringArrayVar(&m.Add, "add", nil, "put a `FILE` or folder in the guest's working directory (repeats)")
	flags.StringArrayVar(&m.Env, "env", nil, "set `NAME=value` in the program's environment (repeats)")
	flags.StringVar(&m.Dialect, "dialect", "native", "the `NAME` of brk's dialect: "+strings.Join(abi.Dialects[:], ", "))
	flags.StringVar(&m.Overcommit, "overcommit", "strict", "the `MODE` of commit accounting: strict, heuristic or always")
	traceFile := flags.String("trace", "", "record what the memory system does in `FILE`, for tidemark view")
	flags.BoolVar(&m.Strace, "strace", false, "print each system call on standard error")

	return func(args []string) (kerneltest.Machine, error) {
		if m.Mem == 0 {
			return m, errors.New("0 MiB is too little memory")
		}
		if m.Swap == 0 {
			m.Swap = kerneltest.NoSwap
		}
		if *traceFile != "" {
			if holdsProgram(*traceFile) {
				return m, fmt.Errorf("--trace would overwrite the program %s: give it a file of its own, as in --trace run.jsonl", *traceFile)
			}
			m.TraceTo = &lazyFile{name: *traceFile}
		}
		if len(args) > 0 && strings.HasSuffix(args[0], ".test") { // from `go test -exec`, in the package's folder
			if _, err := os.Stat("testdata"); err == nil {
				m.Add = append(m.Add, "testdata")
			}
		}
		_, err := m.CommandLine() // to find mistakes before anything is built
		return m, err
	}
}

func defineRun(flags *pflag.FlagSet) func(context.Context, []string) error {
	machine := defineMachine(flags)
	port := flags.Uint16("gdb", 0, "wait for gdb on this loopback `PORT`, and print how to attach")
	flags.Lookup("gdb").NoOptDefVal = "1234"
	dryRun := flags.Bool("dry-run", false, "print QEMU's command line, and stop")

	return func(ctx context.Context, args []string) error {
		m, err := machine(args)
		m.GDB = int(*port)
		if err != nil {
			return err
		}
		if *dryRun {
			return printCommand(m.CommandLine())
		}
		if m.GDB != 0 {
			script, err := prepareGDB(ctx, &m, args)
			defer removeGDB(script)
			if err != nil {
				return err
			}
			complain("waiting for the debugger. In another terminal, run: gdb -q -x " + script)
		}
		return run(ctx, m, args)
	}
}

func printCommand(command []string, err error) error {
	if err == nil {
		for i, word := range command {
			if strings.ContainsAny(word, " '") {
				command[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
			}
		}
		fmt.Println(strings.Join(command, " "))
	}
	return err
}

// holdsProgram catches `--trace ./prog`, where the trace's own name was forgotten.
func holdsProgram(name string) bool {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 4)) // what cannot be read is no program
	return string(head) == "\x7fELF" || bytes.HasPrefix(head, []byte("#!"))
}

// A lazyFile is created at the first write, so that a run that never starts leaves an older trace as it was.
type lazyFile struct {
	name string
	file *os.File // closed by our exit
}

func (f *lazyFile) Write(p []byte) (n int, err error) {
	if f.file == nil {
		f.file, err = os.Create(f.name)
		if err != nil {
			return 0, fmt.Errorf("cannot write the trace: %w", err)
		}
	}
	return f.file.Write(p)
}

// run runs the machine, and ends as the program did.
func run(ctx context.Context, m kerneltest.Machine, args []string) error {
	ctx, restore, err := attachTerminal(ctx, &m)
	if err != nil {
		return err
	}
	result, err := m.Run(ctx, args...)
	restore()

	if m.Notify == nil && (err != nil || result.Status != 0) && !errors.Is(err, kerneltest.ErrKernel) {
		for _, notice := range slices.Compact(result.Notices) {
			complain(notice)
		}
	}
	start, cannotStart := errors.AsType[*kerneltest.StartError](err)
	switch {
	case err == nil:
		return exitStatus(result.Status)
	case cannotStart:
		complain(start)
		return exitStatus(start.Status)
	case errors.Is(err, kerneltest.ErrTimeout):
		complain(err)
		return exitStatus(124)
	case errors.Is(err, syscall.EPIPE):
		return exitStatus(128 + syscall.SIGPIPE)
	case errors.Is(err, kerneltest.ErrKernel) && result.Log != "":
		return fmt.Errorf("%w. Its log:\n%s", err, strings.TrimSpace(result.Log))
	}
	return err
}
