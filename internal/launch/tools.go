package launch

import (
	"fmt"
	"path/filepath"
	"syscall"

	"tidemark/abi/wire"
	"tidemark/internal/launch/libraries"
)

// Config.Tools gives the guest the programs that are installed on the host.

// ToolsMem is the default RAM with Tools, in MiB. The kernel's limit on file names
// grows with RAM, and the host's /usr/bin and /usr/lib hold thousands of them.
const ToolsMem = 1024

// toolPatterns match what those programs need. The host need not have them all.
var toolPatterns = []string{
	"/usr", "/bin", "/sbin", "/lib", "/lib64",
	"/etc/alternatives", // on Debian and Fedora, cc, vi and pager are links that lead through here
	"/etc/ld.so.cache", "/etc/ld-musl-*", "/etc/terminfo", "/etc/localtime", "/etc/os-release",
	"/etc/inputrc", "/etc/nanorc", "/etc/vim", "/etc/vimrc", "/etc/virc", "/etc/python3*", "/etc/perl", "/etc/gdb",
}

// hostPaths returns the host's files and directories that the guest is shown.
func (c *Config) hostPaths() []string {
	if !c.Tools {
		return c.Host
	}
	var paths []string
	for _, pattern := range toolPatterns {
		matches, _ := filepath.Glob(pattern) // the patterns are well formed
		for _, path := range matches {
			if isReadable(path) {
				paths = append(paths, path)
			}
		}
	}
	return append(paths, c.Host...)
}

func isReadable(path string) bool {
	const read = 0o4
	return syscall.Access(path, read) == nil
}

// searchPath returns the guest's PATH. The host's ls, grep and so on come before the guest's own, which have few options.
func (c *Config) searchPath() string {
	if c.Tools {
		return wire.WorkDir + ":/usr/local/bin:/usr/bin:/usr/sbin:/bin"
	}
	return wire.WorkDir + ":/bin"
}

// checkHostTools says why the programs of the system at root cannot run in the guest. It takes one program as a sample of them all.
func checkHostTools(root string) error {
	sample := filepath.Join(root, "usr/bin/env")
	if err := libraries.CheckCPU(sample); err != nil {
		return fmt.Errorf("--tools cannot work here, because this computer's programs do not run in the guest (%s: %w). "+
			"Use the dev container, or cross-compile for x86-64 Linux", sample, err)
	}
	return nil
}
