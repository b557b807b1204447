//go:build !linux

package launch

import "syscall"

// processAttributes keeps the terminal's signals from reaching QEMU.
func processAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
