package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"tidemark/abi/wire"
)

const (
	// bootTimeLimit is how long to wait for the kernel's first message. It usually takes a tenth of a second.
	bootTimeLimit = 10 * time.Second
	// rescueTimeLimit is how long the kernel has to kill every process and send the first piece of a file, or the next.
	rescueTimeLimit = 5 * time.Second
	// grace is how long we wait for something that should be about to end.
	grace = time.Second
)

// boot runs the machine, and finds the reason if its kernel did not start.
func (c *Config) boot(ctx context.Context, files *disks) (Result, error) {
	command, err := c.commandLine(files.host != nil)
	if err != nil {
		return Result{}, err
	}
	result, greeted, err := c.runQEMU(ctx, command, files)
	if greeted || !errors.Is(err, ErrKernel) {
		return result, err
	}
	if refusedIoeventfd(command, result.Log) {
		return c.boot(ctx, files)
	}
	// Asking for QEMU's version takes time, so we do it only to explain a failure.
	if _, _, unfit := CheckQEMU(ctx); unfit != nil {
		return result, fmt.Errorf("%w: the kernel did not start: %w", ErrKernel, unfit)
	}
	return result, err
}

// runQEMU lasts until the conversation with the kernel is over, or must be cut short.
func (c *Config) runQEMU(ctx context.Context, command []string, files *disks) (_ Result, greeted bool, _ error) {
	if err := files.rewind(); err != nil {
		return Result{}, false, err
	}
	var hostSocket *os.File
	if files.host != nil {
		var err error
		hostSocket, err = serveHostDisk(files.host)
		if err != nil {
			return Result{}, false, err
		}
		defer hostSocket.Close()
	}
	image := files.image
	if fault, isCut := c.powerFault(); isCut {
		var stop context.CancelCauseFunc
		ctx, stop = context.WithCancelCause(ctx)
		defer stop(nil)
		socket, finish, err := c.serveUntilCut(files.image, fault, stop)
		if err != nil {
			return Result{}, false, err
		}
		defer finish()
		image = socket
	}
	ourEnd, qemusEnd, err := socketPair()
	if err != nil {
		return Result{}, false, err
	}
	defer ourEnd.Close()
	ourMonitor, qemusMonitor, err := socketPair()
	if err != nil {
		qemusEnd.Close()
		return Result{}, false, err
	}
	defer ourMonitor.Close()

	qemu, err := startProcess(command, inherited(qemusEnd, files, qemusMonitor, hostSocket, image), c.LogTo)
	// QEMU has its own copies, and ours would keep us from seeing QEMU close them.
	qemusEnd.Close()
	qemusMonitor.Close()
	if err != nil {
		return Result{}, false, fmt.Errorf("cannot start QEMU: %w", err)
	}

	link := startLink(c, ourEnd, files.receiver)
	monitor := newMonitor(ourMonitor)
	err = c.wait(ctx, link, c.watchKernel(monitor, link))
	if errors.Is(err, errHungUp) {
		waitBriefly(qemu.exited) // let QEMU finish its output
	}
	if errors.Is(err, ErrTimeout) && !errors.Is(err, errBudgetUsed) {
		if place, unknown := whereItWas(monitor, c.CPUs, files.symbols); unknown == nil {
			err = fmt.Errorf("%w: %s", err, place)
		}
	}
	cut, lostPower := errors.AsType[*powerCutError](err)
	if err != nil && !lostPower && (len(files.receiver.Paths()) > 0 || files.image != nil) {
		rescueFiles(link, monitor)
	}
	qemu.kill()
	waitBriefly(link.over) // it may be stuck writing to the caller

	complete := err == nil
	result, traceErr := link.finish(complete)
	result.Log = qemu.log.String()
	if lostPower {
		result.LostPower = true
		result.Status = PowerCutStatus
		result.Struck = append(result.Struck, cut.what)
		if c.Notify != nil {
			c.Notify(cut.what)
		}
		err = nil
	}
	return result, link.greeted.Load(), errors.Join(err, traceErr, readGuestErrors(files.guestErrors))
}

// wait returns nil when the program has ended, or else the reason to stop waiting for that.
func (c *Config) wait(ctx context.Context, link *link, stuck <-chan error) error {
	var timeout, bootTimeout <-chan time.Time // a nil channel is never ready
	if c.Timeout > 0 {
		timeout = time.After(c.Timeout)
	}
	timeLimit := slowed(bootTimeLimit)
	if c.GDB == 0 { // a debugger may hold the machine for as long as it likes
		bootTimeout = time.After(timeLimit)
	}

	for {
		select {
		case <-link.over:
			if len(link.spent) > 0 {
				return <-link.spent
			}
			return link.err
		case err := <-link.spent:
			return err
		case <-ctx.Done():
			return context.Cause(ctx)
		case err := <-stuck:
			return err
		case <-timeout:
			return fmt.Errorf("%w after %v", ErrTimeout, c.Timeout)
		case <-bootTimeout:
			if !link.greeted.Load() {
				return fmt.Errorf("%w: the kernel did not start within %v", ErrKernel, timeLimit)
			}
		}
	}
}

// rescueFiles asks a kernel whose run was cut short to send the files of Config.Get, and to unmount its disk. It waits
// for as long as files keep coming.
func rescueFiles(l *link, m *monitor) {
	if !l.greeted.Load() || m.resume() != nil {
		return
	}
	l.stopping.Store(true)
	go l.send(wire.Stop, nil) // a kernel that is stuck does not read
	for {
		select {
		case <-l.progress:
		case <-l.over:
			return
		case <-time.After(slowed(rescueTimeLimit)):
			return
		}
	}
}

func waitBriefly(done <-chan struct{}) {
	select {
	case <-done:
	case <-time.After(grace):
	}
}
