package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"

	"github.com/spf13/pflag"

	"tidemark/internal/debugger"
	"tidemark/internal/launch"
	"tidemark/internal/launch/tempdir"
)

func defineDebug(flags *pflag.FlagSet) action {
	machine := defineMachine(flags)
	return func(ctx context.Context, args []string) error {
		config, err := machine.config(args)
		if err != nil {
			return err
		}
		server, err := startDebugger(ctx, &config, args)
		if err != nil {
			return err
		}
		defer removeDebugger(server)
		return debug(ctx, config, args, server)
	}
}

// debug runs gdb in this terminal, and runs the machine until gdb exits.
func debug(ctx context.Context, config launch.Config, args []string, server *debugger.Server) error {
	// gdb has the keyboard, and Ctrl-C is for it.
	signal.Reset(os.Interrupt)
	discardSignal(os.Interrupt)
	config.Stdin = nil
	config.Notify = func(notice string) { complain(notice) }

	gdb := exec.CommandContext(ctx, "gdb", "-q", "-nx", "-x", server.Script)
	gdb.Stdin = os.Stdin
	gdb.Stdout = os.Stdout
	gdb.Stderr = os.Stderr
	if err := gdb.Start(); err != nil {
		server.Finish(statusFor(err))
		return err
	}

	ctx, stopMachine := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		result, err := config.Run(ctx, args...)
		if err != nil && !errors.Is(err, context.Canceled) {
			complain(err.Error() + "\n" + result.Log)
		}
		if err == nil {
			err = exitStatus(result.Status)
		}
		server.Finish(statusFor(err))
	}()
	err := gdb.Wait()
	stopMachine()
	<-stopped
	return err
}

// startDebugger listens for gdb on config.GDB, or on any port if that is 0. It keeps its files in a directory that removeDebugger
// removes. It changes config so that QEMU waits for the debugger, and boots the images whose symbols gdb loads.
func startDebugger(ctx context.Context, config *launch.Config, args []string) (server *debugger.Server, err error) {
	setup := debugger.Setup{Program: "/bin/sh", Port: config.GDB, Seeded: config.Seed != 0}
	setup.Warn = func(warning string) { complain(warning) }
	if len(args) > 0 {
		setup.Program = args[0]
	}
	setup.Images, setup.Source, err = images(ctx)
	if err != nil {
		return nil, err
	}

	dir, err := tempdir.New("tidemark-gdb-")
	if err != nil {
		return nil, err
	}
	server, err = setup.Start(dir)
	if err != nil {
		os.RemoveAll(dir)
		return nil, err
	}
	config.Images = setup.Images
	config.GDB = server.StubPort
	return server, nil
}

func removeDebugger(server *debugger.Server) { os.RemoveAll(filepath.Dir(server.Script)) }

// runForGDB is like run, but waits for a gdb that the user starts in another terminal.
func runForGDB(ctx context.Context, config launch.Config, args []string) error {
	server, err := startDebugger(ctx, &config, args)
	if err != nil {
		return err
	}
	defer removeDebugger(server)
	complain("waiting for the debugger. In another terminal, run: gdb -q -x " + server.Script)
	err = run(ctx, config, args)
	server.Finish(statusFor(err))
	return err
}

// statusFor returns the status that gdb is given for a run that ended with err.
func statusFor(err error) int {
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	if start, ok := errors.AsType[*launch.StartError](err); ok {
		return start.Status
	}
	return int(failure)
}
