package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"tidemark/abi/wire"
	"tidemark/internal/launch"
)

// foundFailure is sweep's status when a run has failed.
const foundFailure exitStatus = 1

// A sweep runs one job many times.
type sweep struct {
	config launch.Config
	args   []string
	input  *launch.Recording
}

func defineSweep(flags *pflag.FlagSet) action {
	seeds := flags.String("seeds", "", "try each seed in the range `A-B`, and stop at the first run whose exit status is not 0")
	each := flags.String("each", "", "make the first request of a `KIND` fail, then the second in the next run, and so on; with KIND+, all later requests fail too")
	check := flags.String("check", "", "with --each power, the shell `COMMAND` that checks /disk after each power cut; its input is what the program had printed")
	machine := defineMachine(flags)

	return func(ctx context.Context, args []string) error {
		switch {
		case len(args) == 0 || (*seeds == "") == (*each == ""):
			return errors.New("give either --seeds or --each, and a program: see `tidemark sweep --help`")
		case machine.traceFile != "" || len(machine.parsed.Get) > 0:
			return errors.New("each run would overwrite the files of --trace and --get: give them to the command that replays one run")
		case (*each == string(wire.Power)) != (*check != ""):
			return errors.New("--each power and --check go together: see `tidemark sweep --help`")
		case *check == "" && machine.parsed.Disk != "":
			return errors.New("each run would change the image of --disk for the next run: only --each power works on copies")
		case *seeds != "" && machine.parsed.Seed != 0:
			return errors.New("give either --seeds or --seed")
		}
		machine.parsed.Seed = max(machine.parsed.Seed, 1) // so that the Nth request is the same one each time
		config, err := machine.config(args)
		if err != nil {
			return err
		}
		s := sweep{config: config, args: args, input: launch.Record(os.Stdin)}
		if config.Typed {
			s.config.Typed = false
			s.input = launch.Record(nil)
		}
		if *seeds != "" {
			return s.trySeeds(ctx, *seeds)
		}
		if *check != "" {
			return s.cutEach(ctx, *check)
		}
		return s.failEach(ctx, *each)
	}
}

func (s *sweep) trySeeds(ctx context.Context, span string) error {
	var first, last seed
	from, to, isRange := strings.Cut(span, "-")
	if !isRange || first.Set(from) != nil || last.Set(to) != nil || first > last {
		return fmt.Errorf("--seeds takes a range such as 1-100, not %q", span)
	}
	for i := range uint64(last-first) + 1 {
		s.config.Seed = uint64(first) + i
		o, err := s.runOnce(ctx)
		if err != nil {
			return err
		}
		fmt.Printf("seed %d: %s\n", s.config.Seed, o.summary())
		if o.timeout != nil || o.Status != 0 {
			fmt.Printf("Seed %d is the first that fails. %s\n", s.config.Seed, s.replay())
			return foundFailure
		}
	}
	fmt.Printf("No seed from %d to %d fails.\n", first, last)
	return nil
}

// failEach injects a failure into each request in turn. The program may exit with any status, but must not be killed or hang.
func (s *sweep) failEach(ctx context.Context, kind string) error {
	kind, onward := strings.CutSuffix(kind, "+")
	others := s.config.Faults
	var crashes int
	var firstCrash string
	for nth := 1; ; nth++ {
		fault := wire.Fault{Kind: wire.FaultKind(kind), Nth: nth, Onward: onward}
		s.config.Faults = append(slices.Clone(others), fault)
		o, err := s.runOnce(ctx)
		if err != nil {
			return err
		}
		ours := slices.IndexFunc(o.Struck, func(what string) bool { return strings.HasPrefix(what, fault.String()+":") })
		if ours < 0 {
			fmt.Printf("With no failure injected: %s\nOf %d runs with a failure, %d were killed or hung.\n", o.summary(), nth-1, crashes)
			break
		}
		fmt.Printf("%s: %s\n", o.Struck[ours], o.summary())
		if o.timeout != nil || o.Status > int(killedBy(0)) {
			crashes++
			if firstCrash == "" {
				firstCrash = fmt.Sprintf("The first was %v. %s", fault, s.replay())
			}
		}
	}
	if crashes > 0 {
		fmt.Println(firstCrash)
		return foundFailure
	}
	return nil
}

// An outcome is how one run of a sweep ended.
type outcome struct {
	launch.Result
	timeout error
	output  lastLine
}

// runOnce returns an error only if the sweep cannot continue.
func (s *sweep) runOnce(ctx context.Context) (*outcome, error) {
	o := new(outcome)
	config := s.config
	config.Stdin = s.input.Reader()
	config.Stdout = &o.output
	config.Stderr = &o.output
	s.config.Warn = func(string) {} // once is enough

	var err error
	o.Result, err = config.Run(ctx, s.args...)
	if errors.Is(err, launch.ErrTimeout) {
		o.timeout = err
	} else if err != nil {
		return nil, exitError(o.Result, err)
	}
	return o, nil
}

func (o *outcome) summary() string {
	if o.timeout != nil {
		return o.timeout.Error()
	}
	if line := o.output.String(); line != "" {
		return fmt.Sprintf("status %d, %q", o.Status, line)
	}
	return fmt.Sprintf("status %d", o.Status)
}

func (s *sweep) replay() string {
	command := launch.ShellLine(slices.Concat([]string{"tidemark", "run"}, s.config.Flags(), s.args)...)
	if s.input.WasRead() {
		return "To replay it, give the same input to:\n\t" + command
	}
	return "To replay it:\n\t" + command + " </dev/null"
}

// A lastLine keeps the end of what is written to it.
type lastLine struct{ end []byte }

func (l *lastLine) Write(p []byte) (int, error) {
	const longest = 100
	l.end = append(l.end, p...)
	l.end = l.end[max(len(l.end)-longest, 0):]
	return len(p), nil
}

func (l *lastLine) String() string {
	text := bytes.TrimSpace(l.end)
	return string(text[bytes.LastIndexByte(text, '\n')+1:])
}
