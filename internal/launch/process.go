package launch

import (
	"io"
	"os"
	"os/exec"
	"runtime"
	"syscall"
)

// A process is a running QEMU.
type process struct {
	cmd    *exec.Cmd
	log    tail          // all that it prints, which includes the kernel's serial port
	live   *liveLog      // nil unless the caller watches that port
	exited chan struct{} // closed when it has exited
}

// startProcess runs command, which inherits files as descriptors from 3 up. logTo may be nil.
func startProcess(command []string, files []*os.File, logTo io.Writer) (*process, error) {
	p := &process{exited: make(chan struct{})}
	p.cmd = exec.Command(command[0], command[1:]...)
	p.cmd.Env = append(os.Environ(), Tunables())
	p.cmd.ExtraFiles = files
	p.cmd.Stdout = &p.log
	p.cmd.Stderr = &p.log
	p.cmd.SysProcAttr = processAttributes()
	p.cmd.WaitDelay = grace
	if logTo != nil {
		live, err := startLiveLog(&p.log, logTo)
		if err != nil {
			return nil, err
		}
		p.live = live
		p.cmd.Stdout = live.serial
	}

	started := make(chan error)
	go p.run(started)
	if err := <-started; err != nil {
		<-p.exited
		return nil, err
	}
	return p, nil
}

// run starts the process, says whether that worked, and stays until it exits.
func (p *process) run(started chan<- error) {
	runtime.LockOSThread() // on Linux, QEMU is killed when the thread that started it ends
	defer runtime.UnlockOSThread()
	defer close(p.exited)
	if p.live != nil {
		defer p.live.finish()
	}

	err := p.cmd.Start()
	started <- err
	if err != nil {
		return
	}
	_ = p.cmd.Wait() // its status says nothing that the link and the log do not
}

// kill ends the process, with any that it started, and waits for it.
func (p *process) kill() {
	group := -p.cmd.Process.Pid              // to kill(2), a negative number is a process group
	_ = syscall.Kill(group, syscall.SIGKILL) // it may be gone already
	<-p.exited
}
