package kerneltest

import (
	"bytes"
	"context"
	"errors"
	"io"

	"tidemark/abi/wire"
	"tidemark/internal/launch"
	"tidemark/trace"
)

// Run boots m, runs a program, and switches m off. args[0] is a file on the
// host, or else a program in the guest; with no args it is the guest's shell.
//
// A program that fails is not an error: look at Result.Status. The error is ErrTimeout, ErrKernel, ErrGet, a *StartError, ctx's
// error, a failure to write the output, or an invalid setting in m. The Result is never nil, and holds what happened before the
// error.
func (m Machine) Run(ctx context.Context, args ...string) (*Result, error) {
	var out collected
	config := m.config(&out)
	over := make(chan struct{})
	defer close(over)
	m.watchSize(&config, over)
	return out.result(config.Run(ctx, args...))
}

// CommandLine returns the command that would start QEMU. The files that it names are descriptors that Run passes.
func (m Machine) CommandLine() ([]string, error) {
	return m.config(new(collected)).CommandLine()
}

// collected holds the streams that go into a Result.
type collected struct{ stdout, stderr, trace bytes.Buffer }

// result puts together what the launcher returned and what was collected.
func (out *collected) result(ended launch.Result, err error) (*Result, error) {
	err = publicError(err)
	result := &Result{
		Status:  ended.Status,
		Stdout:  out.stdout.String(),
		Stderr:  out.stderr.String(),
		Notices: ended.Notices,
		Log:     ended.Log,
		Files:   ended.Files,
		Struck:  ended.Struck,
	}
	if out.trace.Len() == 0 {
		return result, err
	}
	parsed, readErr := trace.Read(&out.trace)
	result.Trace = parsed
	return result, errors.Join(err, readErr)
}

// config translates m for the launcher, and sends to out the streams that m wants in its Result.
func (m Machine) config(out *collected) launch.Config {
	c := launch.Config{
		Mem:        m.Mem,
		Swap:       m.Swap,
		CPUs:       m.CPUs,
		Dialect:    m.Dialect,
		Overcommit: m.Overcommit,
		Disk:       m.Disk,
		DiskSize:   m.DiskSize,
		DiskDelay:  m.DiskDelay,
		Add:        m.Add,
		Env:        m.Env,
		Tools:      m.Tools,
		Host:       m.Host,
		Get:        m.Get,
		GetTo:      m.GetTo,
		Keep:       m.Keep,
		Seed:       m.Seed,
		Budget:     m.Budget,
		Stdin:      m.Stdin,
		Stdout:     m.Stdout,
		Stderr:     m.Stderr,
		Timeout:    m.Timeout,
		LogTo:      m.LogTo,
		TraceTo:    m.TraceTo,
		Strace:     m.Strace,
		StraceOnly: m.StraceOnly,
		Notify:     m.Notify,
		GDB:        m.GDB,
		SwapFaults: m.SwapFaults,
		Crash:      m.crash,
		Images:     m.Images,
	}
	for _, f := range m.Faults {
		c.Faults = append(c.Faults, wire.Fault{Kind: wire.FaultKind(f.Kind), Nth: f.Nth, Onward: f.Onward})
	}
	if t := m.Terminal; t != nil {
		c.Terminal = &launch.Terminal{Size: launch.Size(t.Size), StderrRedirected: t.StderrRedirected}
	}
	if m.Stdout == nil {
		c.Stdout = &out.stdout
	}
	if m.Stderr == nil {
		c.Stderr = &out.stderr
	}
	if m.Trace {
		c.TraceTo = &out.trace
		if m.TraceTo != nil {
			c.TraceTo = io.MultiWriter(m.TraceTo, &out.trace)
		}
	}
	return c
}

// watchSize gives config the changes to the size of m's terminal, until over is closed.
func (m Machine) watchSize(config *launch.Config, over <-chan struct{}) {
	if m.Terminal != nil && m.Terminal.Resized != nil {
		sizes := make(chan launch.Size)
		go forwardSizes(m.Terminal.Resized, sizes, over)
		config.Terminal.Resized = sizes
	}
}

// forwardSizes passes each size on as the launcher's type, until the run is over.
func forwardSizes(from <-chan Size, to chan<- launch.Size, over <-chan struct{}) {
	for {
		select {
		case <-over:
			return
		case size, open := <-from:
			if !open {
				return
			}
			select {
			case <-over:
				return
			case to <- launch.Size(size):
			}
		}
	}
}

// publicError replaces the launcher's StartError, which a caller cannot name, with this package's.
func publicError(err error) error {
	if _, found := errors.AsType[*launch.StartError](err); !found {
		return err
	}
	switch err := err.(type) {
	case *launch.StartError:
		return &StartError{Status: err.Status, Reason: err.Reason}
	case interface{ Unwrap() []error }: // joined with any other failures, such as to write the trace
		var parts []error
		for _, part := range err.Unwrap() {
			parts = append(parts, publicError(part))
		}
		return errors.Join(parts...)
	}
	return err
}
