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
	"tidemark/internal/launch"
	"tidemark/internal/tempdir"
)

func defineDebug(flags *pflag.FlagSet) action {
	machine := defineMachine(flags)
	return func(ctx context.Context, args []string) error {
		config, err := machine.config(args)
		if err != nil {
			return err
		}
		config.GDB, err = freePort()
		if err != nil {
			return err
		}
		script, err := prepareGDB(ctx, &config, args)
		if err != nil {
			return err
		}
		defer removeGDB(script)
		return debug(ctx, config, args, script)
	}
}

// debug runs gdb in this terminal, and the machine for as long as gdb lasts.
func debug(ctx context.Context, config launch.Config, args []string, script string) error {
	// gdb has the keyboard, and Ctrl-C is for it.
	signal.Reset(os.Interrupt)
	swallow(os.Interrupt)
	config.Stdin = nil
	config.Notify = func(notice string) { complain(notice) }

	gdb := exec.CommandContext(ctx, "gdb", "-q", "-nx", "-x", script)
	gdb.Stdin = os.Stdin
	gdb.Stdout = os.Stdout
	gdb.Stderr = os.Stderr
	if err := gdb.Start(); err != nil {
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
	}()
	err := gdb.Wait()
	stopMachine()
	<-stopped
	return err
}

// prepareGDB writes gdb's script for a machine, in a folder that removeGDB removes.
// It also sets the machine's images to those whose symbols the script loads.
func prepareGDB(ctx context.Context, config *launch.Config, args []string) (script string, err error) {
	setup := debugger.Setup{Program: "/bin/sh", Port: config.GDB}
	if len(args) > 0 {
		setup.Program = args[0]
	}
	setup.Images, setup.Source, err = images(ctx)
	if err != nil {
		return "", err
	}
	config.Images = setup.Images

	dir, err := tempdir.New("tidemark-gdb-")
	if err != nil {
		return "", err
	}
	script, err = setup.Write(dir)
	if err != nil {
		os.RemoveAll(dir)
		return "", err
	}
	return script, nil
}

func removeGDB(script string) { os.RemoveAll(filepath.Dir(script)) }

func freePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0") // port 0 has the system choose
	if err != nil {
		return 0, err
	}
	port := listener.Addr().(*net.TCPAddr).Port
	return port, listener.Close()
}
