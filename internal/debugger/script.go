package debugger

import (
	_ "embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"tidemark/internal/launch/image"
)

//go:embed helpers.py
var helpers []byte

// greeting is in the form that gdb's echo takes.
const greeting = `\nThe machine is stopped before it boots. Try:\n` +
	`  break tidemark/syscall.brk    stop in the kernel's brk\n` +
	`  break main                    stop in a C program (for Go: break main.go:LINE)\n` +
	`  continue, backtrace, next     as usual\n` +
	`  follow kernel on              let a step go from a program into the kernel\n` +
	`  procs, cpus                   list the processes, or what each CPU is doing\n` +
	`  walk ADDRESS [PID]            translate an address through the page tables\n\n`

// writeScript writes s.Script, and the files that it loads.
func (s *Server) writeScript(kernelELF []byte) error {
	kernelFile := filepath.Join(s.dir, image.KernelELF)
	helpersFile := filepath.Join(s.dir, "helpers.py")
	s.Script = filepath.Join(s.dir, "gdbinit")

	commands := []string{
		"set confirm off",
		"set pagination off",
		"set trust-readonly-sections on", // so that a program's code can be read before it is loaded
		"set auto-load python-scripts off",
		"set breakpoint pending on", // a library's functions are unknown until it is loaded
		"set sysroot /",             // the guest's libraries are the host's
		"set remotetimeout 60",      // QEMU may not have started yet
		fmt.Sprintf("file %q", kernelFile),
	}
	if s.setup.Source != "" {
		commands = append(commands, fmt.Sprintf("set substitute-path tidemark %q", s.setup.Source))
	}
	if s.program != nil {
		commands = append(commands, fmt.Sprintf("add-symbol-file %q -o %#x", s.program.path, s.program.base))
	}
	commands = append(commands,
		"target remote "+s.listener.Addr().String(),
		"source "+helpersFile,
		"echo "+greeting,
	)
	return errors.Join(
		os.WriteFile(kernelFile, kernelELF, 0o644),
		os.WriteFile(helpersFile, helpers, 0o644),
		os.WriteFile(s.Script, []byte(strings.Join(commands, "\n")+"\n"), 0o644),
	)
}
