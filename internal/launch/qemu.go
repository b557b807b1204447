package launch

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"time"
)

// The oldest QEMU that Tidemark supports.
const (
	oldestMajor = 5
	oldestMinor = 2
)

// CheckQEMU returns the path and the version of the QEMU that machines run in, or an error if no usable QEMU is found.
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
	numbers, _ := fmt.Sscanf(string(out), "QEMU emulator version %d.%d.%d", &major, &minor, &patch)
	if numbers < 2 { // the patch level may be missing
		return path, "", fmt.Errorf("%s does not answer --version as QEMU does", path)
	}
	version = fmt.Sprintf("%d.%d.%d", major, minor, patch)
	if tooOld(major, minor) {
		return path, version, fmt.Errorf("QEMU %s is too old: Tidemark needs %d.%d or later", version, oldestMajor, oldestMinor)
	}
	return path, version, nil
}

func tooOld(major, minor int) bool {
	if major != oldestMajor {
		return major < oldestMajor
	}
	return minor < oldestMinor
}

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

var packageManagers = []struct{ name, install string }{
	{name: "apt-get", install: "sudo apt-get install qemu-system-x86"},
	{name: "dnf", install: "sudo dnf install qemu-system-x86-core"},
	{name: "pacman", install: "sudo pacman -S qemu-system-x86"},
	{name: "brew", install: "brew install qemu"},
}

// isFedora reads /etc/os-release. Red Hat's other systems have dnf too, but not Fedora's QEMU.
func isFedora(osRelease []byte) bool {
	return regexp.MustCompile(`(?m)^ID=["']?fedora`).Match(osRelease)
}

func installHint() string {
	for _, manager := range packageManagers {
		if _, err := exec.LookPath(manager.name); err != nil {
			continue
		}
		if release, _ := os.ReadFile("/etc/os-release"); manager.name == "dnf" && !isFedora(release) {
			return "only Fedora's dnf is known to have it, and qemu-kvm does not work. Build QEMU and set TIDEMARK_QEMU, or use the dev container"
		}
		return "run `" + manager.install + "`"
	}
	if runtime.GOOS == "darwin" {
		return "run `brew install qemu`"
	}
	return "on Debian or Ubuntu, run `sudo apt-get install qemu-system-x86`"
}
