package kerneltest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"tidemark/abi/wire"
)

// This file is the one place that knows QEMU's flags.

const (
	oldestMajor, oldestMinor = 7, 2

	// QEMU inherits its files as descriptors from 3 up. They have no names, so none can be left behind.
	linkFD, kernelFD, systemFD, jobFD, swapFD = 3, 4, 5, 6, 7
)

// qemuPath finds QEMU: $TIDEMARK_QEMU, or else the usual name on PATH.
func qemuPath() (string, error) {
	if chosen := os.Getenv("TIDEMARK_QEMU"); chosen != "" {
		path, err := exec.LookPath(chosen)
		if err != nil {
			return "", fmt.Errorf("TIDEMARK_QEMU: %w", err)
		}
		return path, nil
	}
	path, err := exec.LookPath("qemu-system-x86_64")
	if err != nil {
		return "", fmt.Errorf("QEMU is not installed (qemu-system-x86_64 is not on PATH): %s", installHint())
	}
	return path, nil
}

func installHint() string {
	for _, manager := range [][2]string{
		{"apt-get", "sudo apt-get install qemu-system-x86"}, {"dnf", "sudo dnf install qemu-system-x86-core"},
		{"pacman", "sudo pacman -S qemu-system-x86"}, {"brew", "brew install qemu"},
	} {
		if _, err := exec.LookPath(manager[0]); err == nil {
			return "run `" + manager[1] + "`"
		}
	}
	if runtime.GOOS == "darwin" {
		return "run `brew install qemu`"
	}
	return "on Debian or Ubuntu, run `sudo apt-get install qemu-system-x86`"
}

// CheckQEMU returns the path and the version of the QEMU that machines run in, or why there is none that will do.
func CheckQEMU(ctx context.Context) (path, version string, err error) {
	path, err = qemuPath()
	if err != nil {
		return "", "", err
	}
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	cmd := exec.CommandContext(ctx, path, "--version")
	cmd.WaitDelay = time.Second
	out, _ := cmd.Output() // no output is reported below
	var major, minor, patch int
	if n, _ := fmt.Sscanf(string(out), "QEMU emulator version %d.%d.%d", &major, &minor, &patch); n < 2 {
		return path, "", fmt.Errorf("%s does not answer --version as QEMU does", path)
	}
	version = fmt.Sprintf("%d.%d.%d", major, minor, patch)
	if major < oldestMajor || major == oldestMajor && minor < oldestMinor {
		err = fmt.Errorf("QEMU %s is too old: Tidemark needs %d.%d or later", version, oldestMajor, oldestMinor)
	}
	return path, version, err
}

// CommandLine returns the command that would start QEMU. The files that it names are descriptors that Run passes.
func (m Machine) CommandLine() ([]string, error) {
	if err := m.normalize(); err != nil {
		return nil, err
	}
	qemu, err := qemuPath()
	if err != nil {
		return nil, err
	}
	args := []string{
		qemu, "-machine", "microvm,acpi=off,rtc=on,pit=off,pic=off,auto-kernel-cmdline=off", "-accel", "tcg", "-m", fmt.Sprint(m.Mem),
		"-cpu", "qemu64,+rdrand,+fsgsbase,+pdpe1gb,+smep,+smap,+ssse3,+sse4.1,+sse4.2,+popcnt",
		"-nodefaults", "-no-user-config", "-display", "none", "-no-reboot", "-serial", "stdio", "-device", "isa-debug-exit,iobase=0xf4",
		"-global", "virtio-mmio.force-legacy=false", "-global", "virtio-mmio.ioeventfd=off",
		"-kernel", fmt.Sprintf("/dev/fd/%d", kernelFD), "-append", m.kernelOptions(),
		"-device", fmt.Sprintf("virtio-serial-device,max_ports=2,bus=virtio-mmio-bus.%d", wire.LinkSlot),
		"-chardev", fmt.Sprintf("socket,id=link,fd=%d", linkFD), "-device", "virtserialport,chardev=link,nr=1",
	}
	disk := func(slot, fd int, options string) {
		file := fmt.Sprintf("/dev/fd/%d", fd)
		if slot == wire.SwapSlot && m.SwapFaults != "" {
			file = "blkdebug:" + strings.ReplaceAll(m.SwapFaults, ",", ",,") + ":" + file
		}
		args = append(args,
			"-drive", fmt.Sprintf("id=disk%d,file=%s,format=raw,if=none,cache=unsafe,%s", slot, file, options),
			"-device", fmt.Sprintf("virtio-blk-device,drive=disk%d,bus=virtio-mmio-bus.%[1]d", slot))
	}
	disk(wire.SystemSlot, systemFD, "readonly=on,file.locking=off")
	disk(wire.JobSlot, jobFD, "readonly=on,file.locking=off")
	if m.Swap != NoSwap {
		disk(wire.SwapSlot, swapFD, "werror=report,rerror=report")
	}
	if m.GDB != 0 {
		args = append(args, "-S", "-gdb", fmt.Sprintf("tcp:127.0.0.1:%d", m.GDB))
	}
	return args, nil
}

// kernelOptions writes what kernel/options.go reads.
func (m *Machine) kernelOptions() string {
	line := "dialect=" + m.Dialect + " overcommit=" + m.Overcommit
	if t := m.Terminal; t != nil {
		line += fmt.Sprintf(" rows=%d columns=%d terminal=01", t.Size.Rows, t.Size.Columns)
		if !t.StderrRedirected {
			line += "2"
		}
	}
	if m.Trace || m.TraceTo != nil {
		line += " trace"
	}
	if m.Strace {
		line += " strace"
	}
	if m.crash != "" {
		line += " crash=" + m.crash
	}
	return line
}
