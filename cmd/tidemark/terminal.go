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

	"tidemark/kerneltest"
)

// escapeKey, Ctrl-], leaves the machine whatever state it is in.
const escapeKey = ']' & 0x1f

// attachTerminal hands our terminal over to the guest, if we are in the
// foreground of one. Calling restore takes it back. The context ends at escapeKey.
func attachTerminal(ctx context.Context, m *kerneltest.Machine) (_ context.Context, restore func(), err error) {
	const in, out, errs = 0, 1, 2
	foreground, err := unix.IoctlGetInt(in, unix.TIOCGPGRP)
	if err != nil || foreground != syscall.Getpgrp() || !term.IsTerminal(out) {
		return ctx, func() {}, nil
	}
	keys, typed, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)

	resized := make(chan kerneltest.Size)
	changes := make(chan os.Signal, 1)
	signal.Notify(changes, syscall.SIGWINCH)
	go func() {
		for range changes {
			resized <- terminalSize()
		}
	}()
	m.Terminal = &kerneltest.Terminal{Size: terminalSize(), Resized: resized, StderrRedirected: !term.IsTerminal(errs)}
	m.Notify = func(notice string) { fmt.Fprintf(os.Stderr, "tidemark: %s\r\n", notice) }
	if kind := os.Getenv("TERM"); kind != "" {
		m.Env = append(m.Env, "TERM="+kind)
	}

	// Go raw only once the kernel asks for keys, so that Ctrl-C still stops a build.
	var mu sync.Mutex
	var saved *term.State
	var over bool
	m.Stdin = &onFirstRead{Reader: keys, first: func() {
		mu.Lock()
		defer mu.Unlock()
		if !over {
			saved, _ = term.MakeRaw(in) // if that fails, the guest gets whole lines
			go forwardKeys(typed, cancel)
		}
	}}
	return ctx, func() {
		mu.Lock()
		defer mu.Unlock()
		over = true
		if saved != nil {
			_ = term.Restore(in, saved) // the terminal may have gone
		}
		if ctx.Err() != nil {
			fmt.Println()
		}
	}, nil
}

func terminalSize() kerneltest.Size {
	columns, rows, err := term.GetSize(1)
	if err != nil || columns == 0 {
		return kerneltest.Size{Rows: 24, Columns: 80}
	}
	return kerneltest.Size{Rows: rows, Columns: columns}
}

func forwardKeys(to *os.File, leave context.CancelCauseFunc) {
	defer to.Close()
	buf := make([]byte, 4096)
	for {
		n, err := os.Stdin.Read(buf)
		if bytes.IndexByte(buf[:n], escapeKey) >= 0 {
			leave(exitStatus(128 + syscall.SIGHUP))
		}
		if _, failed := to.Write(buf[:n]); err != nil || failed != nil {
			return
		}
	}
}

type onFirstRead struct {
	io.Reader
	once  sync.Once
	first func()
}

func (r *onFirstRead) Read(p []byte) (int, error) {
	r.once.Do(r.first)
	return r.Reader.Read(p)
}
