package kerneltest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"

	"tidemark/trace"
)

// bootPatience is how long the kernel has to say hello. It usually takes a tenth of a second.
const bootPatience = 10 * time.Second

// Run boots m, runs a program, and switches m off. args[0] is a file on the
// host, or else a program in the guest; with no args it is the guest's shell.
//
// A program that fails is not an error: look at Result.Status. The error is
// ErrTimeout, ErrKernel, a *StartError, ctx's error, a failure to write the
// output, or a mistake in m. The Result is never nil, and holds what happened so far.
func (m Machine) Run(ctx context.Context, args ...string) (*Result, error) {
	result := new(Result)
	if err := m.normalize(); err != nil {
		return result, err
	}
	command, err := m.CommandLine()
	if err != nil {
		return result, err
	}
	files, err := m.files(ctx, args)
	defer closeAll(files)
	if err != nil {
		return result, err
	}

	var stdout, stderr, traced bytes.Buffer
	if m.Stdout == nil {
		m.Stdout = &stdout
	}
	if m.Stderr == nil {
		m.Stderr = &stderr
	}
	if m.Trace && m.TraceTo != nil {
		m.TraceTo = io.MultiWriter(m.TraceTo, &traced)
	} else if m.Trace {
		m.TraceTo = &traced
	}
	err = m.boot(ctx, command, files, result)
	result.Stdout, result.Stderr = stdout.String(), stderr.String()
	if traced.Len() > 0 {
		var readErr error
		result.Trace, readErr = trace.Read(&traced)
		err = errors.Join(err, readErr)
	}
	return result, err
}

func closeAll(files []*os.File) {
	for _, f := range files {
		f.Close()
	}
}

// boot runs QEMU until the conversation with the kernel is over, or must be cut short.
func (m *Machine) boot(ctx context.Context, command []string, files []*os.File, result *Result) error {
	conn, far, err := socketPair()
	if err != nil {
		return err
	}
	defer conn.Close()
	var log tail
	qemu := exec.Command(command[0], command[1:]...)
	qemu.ExtraFiles = append([]*os.File{far}, files...)
	qemu.Stdout = &log
	qemu.Stderr = &log
	qemu.SysProcAttr = processAttributes()
	qemu.WaitDelay = time.Second
	exited, err := start(qemu)
	far.Close()
	if err != nil {
		return fmt.Errorf("cannot start QEMU: %w", err)
	}

	link := newLink(m, conn)
	ended := make(chan error, 1)
	go func() { ended <- link.serve() }()
	var timeout, bootTimeout <-chan time.Time
	patience := time.Duration(float64(bootPatience) * Slowness())
	if m.Timeout > 0 {
		timeout = time.After(m.Timeout)
	}
	if m.GDB == 0 {
		bootTimeout = time.After(patience)
	}
	for waiting, hello := true, link.hello; waiting; {
		waiting = false
		select {
		case <-hello:
			waiting = true
			hello = nil
			bootTimeout = nil
		case err = <-ended:
			ended = nil
		case <-ctx.Done():
			err = context.Cause(ctx)
		case <-timeout:
			err = fmt.Errorf("%w after %v", ErrTimeout, m.Timeout)
		case <-bootTimeout:
			err = fmt.Errorf("%w: the kernel did not start within %v", ErrKernel, patience)
		}
	}

	if errors.Is(err, errHungUp) { // let QEMU finish its last words
		select {
		case <-exited:
		case <-time.After(time.Second):
		}
	}
	_ = syscall.Kill(-qemu.Process.Pid, syscall.SIGKILL) // it may be gone already
	<-exited
	if ended != nil {
		select {
		case <-ended:
		case <-time.After(time.Second): // it is stuck writing to the caller
		}
	}
	result.Log = log.String()
	err = errors.Join(err, link.finish(result, err == nil))
	if errors.Is(err, ErrKernel) && !link.greeted() {
		if _, _, unfit := CheckQEMU(ctx); unfit != nil {
			return fmt.Errorf("%w: the kernel did not start: %w", ErrKernel, unfit)
		}
	}
	return err
}

// start starts cmd, and returns a channel that is closed when it has exited.
func start(cmd *exec.Cmd) (<-chan struct{}, error) {
	started := make(chan error)
	exited := make(chan struct{})
	go func() {
		runtime.LockOSThread() // on Linux, QEMU is killed when the thread that started it ends
		defer runtime.UnlockOSThread()
		defer close(exited)
		err := cmd.Start()
		started <- err
		if err == nil {
			_ = cmd.Wait() // its status says nothing that the link and the log do not
		}
	}()
	return exited, <-started
}

func socketPair() (near net.Conn, far *os.File, err error) {
	syscall.ForkLock.RLock()
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err == nil {
		syscall.CloseOnExec(fds[0])
		syscall.CloseOnExec(fds[1])
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, nil, err
	}
	file := os.NewFile(uintptr(fds[0]), "link")
	far = os.NewFile(uintptr(fds[1]), "link")
	defer file.Close()
	near, err = net.FileConn(file)
	if err != nil {
		far.Close()
	}
	return near, far, err
}

// A tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	const keep = 256 << 10
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	if len(t.text) > 2*keep {
		t.text = append(t.text[:0], t.text[len(t.text)-keep:]...)
	}
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.ToValidUTF8(string(t.text), "?")
}
