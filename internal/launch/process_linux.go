package launch

import "syscall"

// processAttributes keeps the terminal's signals from reaching QEMU, and has QEMU killed if this process dies.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
