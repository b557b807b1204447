package main

import (
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"

	"github.com/spf13/pflag"

	"tidemark/internal/debugger"
	"tidemark/kerneltest"
)

// prepareGDB writes gdb's script for m, in a folder that removeGDB removes.
func prepareGDB(ctx context.Context, m *kerneltest.Machine, args []string) (script string, err error) {
	setup := debugger.Setup{Program: append(args, "/bin/sh")[0], Port: m.GDB}
	setup.Images, setup.Source, err = images(ctx)
	if err != nil {
		return "", err
	}
	m.Images = setup.Images
	dir, err := os.MkdirTemp("", "tidemark-gdb-")
	if err != nil {
		return "", err
	}
	script, err = setup.Write(dir)
	if err != nil {
		os.RemoveAll(dir)
	}
	return script, err
}

func removeGDB(script string) {
	if script != "" {
		os.RemoveAll(filepath.Dir(script))
	}
}

func defineDebug(flags *pflag.FlagSet) func(context.Context, []string) error {
	machine := defineMachine(flags)
	return func(ctx context.Context, args []string) error {
		m, err := machine(args)
		if err != nil {
			return err
		}
		m.GDB, err = freePort()
		if err != nil {
			return err
		}
		script, err := prepareGDB(ctx, &m, args)
		defer removeGDB(script)
		if err != nil {
			return err
		}

		// gdb has the keyboard, and Ctrl-C is for it.
		signal.Reset(os.Interrupt)
		signal.Notify(make(chan os.Signal, 1), os.Interrupt)
		m.Stdin, m.Notify = nil, func(notice string) { complain(notice) }
		gdb := exec.CommandContext(ctx, "gdb", "-q", "-nx", "-x", script)
		gdb.Stdin = os.Stdin
		gdb.Stdout = os.Stdout
		gdb.Stderr = os.Stderr
		if err := gdb.Start(); err != nil {
			return err
		}
		ctx, stop := context.WithCancel(ctx)
		stopped := make(chan struct{})
		go func() {
			defer close(stopped)
			if result, err := m.Run(ctx, args...); err != nil && !errors.Is(err, context.Canceled) {
				complain(err.Error() + "\n" + result.Log)
			}
		}()
		err = gdb.Wait()
		stop()
		<-stopped
		return err
	}
}

func freePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}
