package launch

import (
	"fmt"
	"os"
	"strings"

	"tidemark/abi/wire"
)

// This file, with ioeventfd.go, is the one place that knows QEMU's flags.

// The descriptors that QEMU inherits, after its three standard streams.
const (
	linkFD = 3 + iota
	kernelFD
	systemFD
	jobFD
	swapFD
	monitorFD
	hostFD
	guestErrorsFD
	imageFD
)

// inherited lists QEMU's files in the order of those descriptors. One that is nil stays closed.
func inherited(link *os.File, d *disks, monitor, host, image *os.File) []*os.File {
	return []*os.File{link, d.kernel, d.system, d.job, d.swap, monitor, host, d.guestErrors, image}
}

// CommandLine returns the command that would start QEMU, or an error if c is invalid.
// The files that it names are descriptors that Run passes. For a dynamically
// linked program, Run adds the disk that c.Host would.
func (c Config) CommandLine() ([]string, error) { return c.commandLine(len(c.Host) > 0 || c.Tools) }

func (c Config) commandLine(withHostDisk bool) ([]string, error) {
	c.fillDefaults()
	if err := c.check(); err != nil {
		return nil, err
	}
	qemu, err := qemuPath()
	if err != nil {
		return nil, err
	}
	args := []string{
		qemu,
		"-machine", "microvm,acpi=off,rtc=on,pit=off,pic=off,auto-kernel-cmdline=off",
		"-accel", "tcg",
		"-m", fmt.Sprint(c.Mem),
		"-cpu", "qemu64,+rdrand,+fsgsbase,+pdpe1gb,+smep,+smap,+ssse3,+sse4.1,+sse4.2,+popcnt",
		"-nodefaults",
		"-no-user-config",
		"-display", "none",
		"-no-reboot",
		"-serial", "stdio", // the kernel's log
		"-device", "isa-debug-exit,iobase=0xf4", // lets the kernel power off
		"-global", "virtio-mmio.force-legacy=false",
		"-kernel", descriptorPath(kernelFD),
		"-append", c.kernelOptions(),

		// The link is a virtio serial port, with our socket at its other end.
		"-device", fmt.Sprintf("virtio-serial-device,max_ports=2,bus=virtio-mmio-bus.%d", wire.LinkSlot),
		"-chardev", fmt.Sprintf("socket,id=link,fd=%d", linkFD),
		"-device", "virtserialport,chardev=link,nr=1",
	}
	args = append(args, ioeventfdFlags(qemu)...)

	const readOnly = "readonly=on,file.locking=off," + noFlushes
	args = append(args, diskFlags(wire.SystemSlot, "file="+descriptorPath(systemFD), readOnly)...)
	args = append(args, diskFlags(wire.JobSlot, "file="+descriptorPath(jobFD), readOnly)...)
	if c.Swap != NoSwap {
		args = append(args, diskFlags(wire.SwapSlot, "file="+c.swapPath(), "werror=report,rerror=report,"+noFlushes)...)
	}
	if withHostDisk {
		server := fmt.Sprintf("file.driver=nbd,file.server.type=fd,file.server.str=%d", hostFD)
		args = append(args, diskFlags(wire.HostSlot, server, "readonly=on,rerror=report,"+noFlushes)...)
	}
	if c.Disk != "" {
		args = append(args, diskFlags(wire.DiskSlot, c.imageSource(), "werror=report,rerror=report,cache=writeback")...)
	}
	if c.CPUs > 1 {
		args = append(args, "-smp", fmt.Sprintf("%d,sockets=1,cores=%d,threads=1", c.CPUs, c.CPUs))
	}
	if c.Seed != 0 { // an instruction takes 2⁰ ns, and RDRAND is seeded
		args = append(args, "-icount", "shift=0", "-seed", fmt.Sprint(c.Seed))
	}
	if c.Timeout > 0 || c.Budget > 0 {
		args = append(args, "-chardev", fmt.Sprintf("socket,id=monitor,fd=%d", monitorFD), "-qmp", "chardev:monitor")
	}
	if c.checksGuestErrors() {
		args = append(args, "-d", "guest_errors", "-D", descriptorPath(guestErrorsFD))
	}
	if c.GDB != 0 {
		args = append(args, "-S", "-gdb", fmt.Sprintf("tcp:127.0.0.1:%d", c.GDB))
	}
	return args, nil
}

// noFlushes makes QEMU ignore the guest's flushes. It is for disks whose contents do not outlive the machine.
const noFlushes = "cache=unsafe"

// imageSource returns where QEMU finds Config.Disk. The launcher has locked the file already.
func (c *Config) imageSource() string {
	if _, isCut := c.powerFault(); isCut {
		return fmt.Sprintf("file.driver=nbd,file.server.type=fd,file.server.str=%d", imageFD)
	}
	return "file.locking=off,file=" + descriptorPath(imageFD)
}

func descriptorPath(fd int) string { return fmt.Sprintf("/dev/fd/%d", fd) }

func diskFlags(slot int, source, options string) []string {
	return []string{
		"-drive", fmt.Sprintf("id=disk%d,%s,format=raw,if=none,%s", slot, source, options),
		"-device", fmt.Sprintf("virtio-blk-device,drive=disk%d,bus=virtio-mmio-bus.%d", slot, slot),
	}
}

func (c *Config) swapPath() string {
	path := descriptorPath(swapFD)
	if c.SwapFaults == "" {
		return path
	}
	rules := strings.ReplaceAll(c.SwapFaults, ",", ",,") // to QEMU, a single comma ends the name
	return "blkdebug:" + rules + ":" + path
}

// kernelOptions writes what kernel/options.go reads.
func (c *Config) kernelOptions() string {
	line := "dialect=" + c.Dialect + " overcommit=" + c.Overcommit
	if c.CPUs > 1 {
		line += fmt.Sprintf(" cpus=%d", c.CPUs)
	}
	if t := c.Terminal; t != nil {
		descriptors := "012"
		if t.StderrRedirected {
			descriptors = "01"
		}
		line += fmt.Sprintf(" rows=%d columns=%d terminal=%s", t.Size.Rows, t.Size.Columns, descriptors)
	}
	if c.TraceTo != nil {
		line += " trace"
	}
	if c.Strace {
		line += " strace"
	}
	if c.OnlyHighRAM {
		line += " only-high-ram"
	}
	if c.DiskDelay > 0 {
		line += fmt.Sprintf(" disk-delay=%d", c.DiskDelay)
	}
	if c.Crash != "" {
		line += " crash=" + c.Crash
	}
	for _, fault := range c.Faults {
		line += " fail=" + fault.String()
	}
	if c.Seed != 0 {
		line += c.seedOptions()
	}
	return line
}

func (c *Config) seedOptions() string {
	line := fmt.Sprintf(" seed=%d budget=%d", c.Seed, c.Budget)
	if c.isTyped() {
		line += " typed"
	}
	if c.session != nil {
		line += " driven"
	}
	return line
}
