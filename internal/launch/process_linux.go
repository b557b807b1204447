package launch

import "syscall"

// processAttributes keeps the terminal's signals from QEMU, and has it killed if we are.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
