package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"tidemark/internal/launch"
)

// escapeKey is the byte that Ctrl-] sends. It stops the machine, whatever state the machine is in.
const escapeKey = 0x1d

// attachTerminal connects the terminal to the guest, if this process is in the foreground of a terminal. restore undoes that. The
// context is cancelled when the user types escapeKey.
func attachTerminal(ctx context.Context, config *launch.Config) (_ context.Context, restore func(), err error) {
	if !inForeground() || !term.IsTerminal(unix.Stdout) {
		return ctx, func() {}, nil
	}
	readEnd, writeEnd, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	keys := &keyboard{readEnd: readEnd, writeEnd: writeEnd, leave: cancel}

	config.Stdin = keys
	config.Terminal = &launch.Terminal{
		Resized:          watchSize(),
		Size:             terminalSize(),
		StderrRedirected: !term.IsTerminal(unix.Stderr),
	}
	config.Notify = func(notice string) {
		fmt.Fprintf(os.Stderr, "tidemark: %s\r\n", notice) // a raw terminal adds no \r
	}
	if kind := os.Getenv("TERM"); kind != "" {
		config.Env = append(config.Env, "TERM="+kind)
	}

	restore = func() {
		keys.release()
		if ctx.Err() != nil {
			fmt.Println() // the guest was cut off, perhaps in the middle of a line
		}
	}
	return ctx, restore, nil
}

// logWriter returns a writer that prints the kernel's log on standard error.
func logWriter() io.Writer {
	if term.IsTerminal(unix.Stderr) {
		return rawLines{os.Stderr}
	}
	return os.Stderr
}

// rawLines starts each line at the left of the screen, which a raw terminal does not do for itself.
type rawLines struct{ terminal io.Writer }

func (r rawLines) Write(p []byte) (int, error) {
	if _, err := r.terminal.Write(bytes.ReplaceAll(p, []byte("\n"), []byte("\r\n"))); err != nil {
		return 0, err
	}
	return len(p), nil
}

// inForeground reports whether standard input is a terminal, and this process is its foreground job.
func inForeground() bool {
	group, err := unix.IoctlGetInt(unix.Stdin, unix.TIOCGPGRP)
	return err == nil && group == syscall.Getpgrp()
}

func terminalSize() launch.Size {
	columns, rows, err := term.GetSize(unix.Stdout)
	if err != nil || columns == 0 {
		return launch.Size{Rows: 24, Columns: 80}
	}
	return launch.Size{Rows: rows, Columns: columns}
}

// watchSize returns a channel that carries the terminal's size each time it changes.
func watchSize() <-chan launch.Size {
	sizes := make(chan launch.Size)
	changes := make(chan os.Signal, 1)
	signal.Notify(changes, syscall.SIGWINCH)
	go func() {
		for range changes {
			sizes <- terminalSize()
		}
	}()
	return sizes
}

// A keyboard is the guest's standard input at a terminal. Keys wait for it in a
// pipe, so that we see escapeKey even while the guest is not reading.
type keyboard struct {
	readEnd, writeEnd *os.File
	leave             context.CancelCauseFunc
	firstRead         sync.Once

	mu       sync.Mutex  // guards the rest
	saved    *term.State // the terminal's settings, if we have changed them
	released bool
}

// Read switches the terminal to raw mode only when the kernel first asks for input, so that Ctrl-C still stops a build.
func (k *keyboard) Read(p []byte) (int, error) {
	k.firstRead.Do(k.take)
	return k.readEnd.Read(p)
}

func (k *keyboard) take() {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.released {
		return
	}
	k.saved, _ = term.MakeRaw(unix.Stdin) // if that fails, the guest gets whole lines
	go k.forward()
}

func (k *keyboard) release() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.released = true
	if k.saved != nil {
		_ = term.Restore(unix.Stdin, k.saved) // the terminal may have gone
	}
}

// forward copies what is typed into the pipe.
func (k *keyboard) forward() {
	defer k.writeEnd.Close()
	buf := make([]byte, 4096)
	for {
		n, readErr := os.Stdin.Read(buf)
		typed := buf[:n]
		if bytes.Contains(typed, []byte{escapeKey}) {
			k.leave(killedBy(syscall.SIGHUP))
		}
		_, writeErr := k.writeEnd.Write(typed)
		if readErr != nil || writeErr != nil {
			return
		}
	}
}
