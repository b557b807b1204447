//go:build linux

// Sh is the guest's shell. The language is mvdan.cc/sh's, which is close to Bash.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"mvdan.cc/sh/v3/interp"
	"mvdan.cc/sh/v3/syntax"

	"tidemark/user/internal/procinfo"
	"tidemark/user/internal/prompt"
	"tidemark/user/size"
)

type shell struct {
	runner *interp.Runner
	prompt *prompt.Prompt // nil unless interactive
	jobs   jobs
}

// Exit statuses, as Bash has them.
const (
	statusMisused   = 2
	statusCannotRun = 126
	statusNotFound  = 127
	statusSignaled  = 128 // plus the signal's number
)

func main() { os.Exit(exitStatus(start(os.Args[1:]))) }

// exitStatus also prints an error that is more than a status.
func exitStatus(err error) int {
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[interp.ExitStatus](err); ok {
		return int(status)
	}
	if errors.Is(err, context.Canceled) {
		return statusSignaled + int(syscall.SIGINT)
	}
	fmt.Fprintln(os.Stderr, "sh:", err)
	return statusMisused
}

// splitOptions takes the options from the front of args. -c is ours, and the rest are the interpreter's.
func splitOptions(args []string) (options []string, isCommand bool, rest []string) {
	for len(args) > 0 && isOption(args[0]) {
		if strings.Contains(args[0], "c") {
			isCommand = true
		}
		option := strings.ReplaceAll(args[0], "c", "")
		if option != "-" && option != "--" {
			options = append(options, option)
		}
		args = args[1:]
	}
	return options, isCommand, args
}

func isOption(arg string) bool { return strings.HasPrefix(arg, "-") && arg != "-" }

func start(args []string) (err error) {
	if len(args) > 2 && args[0] == withLimits {
		return execWithLimits(args[1], args[2], args[3:])
	}
	options, isCommand, args := splitOptions(args)
	name := "sh"
	source := io.Reader(os.Stdin)
	switch {
	case isCommand && len(args) == 0:
		return errors.New("-c needs a command")
	case isCommand:
		source = strings.NewReader(args[0])
		args = args[1:]
		if len(args) > 0 {
			name = args[0]
			args = args[1:]
		}
	case len(args) > 0:
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		name = args[0]
		source = transform.NewReader(file, unicode.BOMOverride(transform.Nop))
		args = args[1:]
	}

	s := new(shell)
	if source == os.Stdin {
		s.prompt = prompt.New()
	}
	s.runner, err = interp.New(
		interp.StdIO(os.Stdin, os.Stdout, os.Stderr),
		interp.Params(slices.Concat(options, []string{"--"}, args)...),
		interp.Interactive(s.prompt != nil),
		interp.CallHandler(s.redirectBuiltin),
		interp.ExecHandlers(func(interp.ExecHandlerFunc) interp.ExecHandlerFunc { return s.execute }),
	)
	if err != nil {
		return err
	}
	if s.prompt != nil {
		return s.converse()
	}
	script, err := syntax.NewParser().Parse(source, name)
	if err != nil {
		return err
	}
	return s.run(context.Background(), script)
}

func (s *shell) run(ctx context.Context, node syntax.Node) error {
	announceJobs(node)
	return s.runner.Run(ctx, node)
}

func greet() {
	memory, _ := procinfo.Figures("/proc/meminfo") // the greeting can do without
	ram := memory["MemTotal"] / size.MiB
	swap := memory["SwapTotal"] / size.MiB
	fmt.Printf("Tidemark: %d MiB of RAM for programs, %d MiB of swap. Try `brkdemo`, `heap` or `help`.\n"+
		"To leave, type `exit` or press Ctrl-D. Ctrl-] always works.\n", ram, swap)
}

func (s *shell) converse() error {
	if os.Getppid() == 1 {
		greet()
	}
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	signal.Notify(make(chan os.Signal, 1), syscall.SIGQUIT)
	signal.Ignore(syscall.SIGTSTP) // in our children too: with no job control, nothing could continue them
	for {
		script, err := s.readCommand()
		if err == io.EOF {
			fmt.Println("exit")
			return nil
		}
		if err != nil {
			exitStatus(err)
			continue
		}
		takeInterrupt(interrupts) // one from before this command is not meant for it
		for _, statement := range script.Stmts {
			interrupted, err := s.runInterruptibly(statement, interrupts)
			if interrupted {
				fmt.Println()
				break
			}
			if s.runner.Exited() && isStatus(err) {
				return err
			}
			exitStatus(err)
		}
	}
}

// runInterruptibly lets Ctrl-C stop a loop in the shell itself. Otherwise the
// context stays open, for the sake of jobs that the statement left running.
func (s *shell) runInterruptibly(statement *syntax.Stmt, interrupts <-chan os.Signal) (interrupted bool, err error) {
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error)
	go func() { result <- s.run(ctx, statement) }()
	stop := cancel // go vet would have us call cancel on every path
	for {
		select {
		case <-interrupts:
			stop()
			interrupted = true
		case err = <-result:
			late := takeInterrupt(interrupts) // a child's death can come before the Ctrl-C that caused it
			return interrupted || late, err
		}
	}
}

// takeInterrupt empties interrupts, and reports whether one had come. Go passes
// signals on late, but signal.Stop waits for those that are on their way.
func takeInterrupt(interrupts <-chan os.Signal) bool {
	other := make(chan os.Signal, 1)
	signal.Notify(other, os.Interrupt)
	signal.Stop(other)
	select {
	case <-interrupts:
		return true
	default:
		return false
	}
}

func isStatus(err error) bool {
	_, ok := errors.AsType[interp.ExitStatus](err)
	return ok || err == nil
}

// readCommand reads lines until they make a whole command.
func (s *shell) readCommand() (*syntax.File, error) {
	text := ""
	sign := "tidemark$ "
	for {
		line, err := s.prompt.ReadLine(sign)
		if err == prompt.ErrInterrupted {
			return new(syntax.File), nil
		}
		if err != nil {
			return nil, io.EOF
		}
		text += line + "\n"
		script, err := syntax.NewParser().Parse(strings.NewReader(text), "")
		continued := syntax.IsIncomplete(err) || strings.HasSuffix(line, `\`)
		if !continued {
			return script, err
		}
		sign = "> "
	}
}
