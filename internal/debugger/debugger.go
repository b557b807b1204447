// Package debugger sets gdb up to debug the kernel and a program together.
package debugger

import (
	"debug/elf"
	_ "embed"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"tidemark/boot"
	"tidemark/internal/archive"
	"tidemark/internal/image"
)

//go:embed helpers.py
var helpers []byte

// A Setup is what gdb needs to know.
type Setup struct {
	Images  fs.FS
	Source  string // Tidemark's source tree, or ""
	Program string // a file on the host, or a program in the guest
	Port    int
}

// greeting is in the form that gdb's echo takes.
const greeting = `\nThe machine is stopped before it boots. Try:\n` +
	`  break tidemark/syscall.brk    the kernel's brk\n` +
	`  break main                    a C program (for Go: break main.go:LINE)\n` +
	`  continue, backtrace, next     as usual\n` +
	`  procs, walk ADDRESS [PID]     list the processes, walk a page table\n\n`

// Write puts the symbols and the helpers in dir, and returns the script to give to gdb -x.
func (s Setup) Write(dir string) (string, error) {
	kernel, err := fs.ReadFile(s.Images, image.KernelELF)
	if err != nil {
		return "", err
	}
	kernelFile := filepath.Join(dir, image.KernelELF)
	if err := os.WriteFile(kernelFile, kernel, 0o644); err != nil {
		return "", err
	}
	helpersFile := filepath.Join(dir, "helpers.py")
	if err := os.WriteFile(helpersFile, helpers, 0o644); err != nil {
		return "", err
	}

	commands := []string{
		"set confirm off",
		"set pagination off",
		"set trust-readonly-sections on", // a program's pages are not in RAM until it touches them
		"set auto-load python-scripts off",
		fmt.Sprintf("file %q", kernelFile),
		"source " + helpersFile,
	}
	if s.Source != "" {
		commands = append(commands, fmt.Sprintf("set substitute-path tidemark %q", s.Source))
	}
	// A program without symbols is a script, or something that the kernel will explain.
	if command, err := s.loadSymbols(dir); err == nil {
		commands = append(commands, command)
	}
	commands = append(commands, fmt.Sprintf("target remote 127.0.0.1:%d", s.Port), "echo "+greeting)

	script := filepath.Join(dir, "gdbinit")
	return script, os.WriteFile(script, []byte(strings.Join(commands, "\n")+"\n"), 0o644)
}

// loadSymbols returns the command that loads the program's symbols.
func (s Setup) loadSymbols(dir string) (string, error) {
	file, err := s.programFile(dir)
	if err != nil {
		return "", err
	}
	program, err := elf.Open(file)
	if err != nil {
		return "", err
	}
	defer program.Close()
	var base uint64
	if program.Type == elf.ET_DYN {
		base = boot.PIEBase
	}
	return fmt.Sprintf("add-symbol-file %q -o %#x", file, base), nil
}

// programFile returns the program's path on the host. One of the guest's own is first copied into dir.
func (s Setup) programFile(dir string) (string, error) {
	if archive.IsHostProgram(s.Program) {
		return filepath.Abs(s.Program)
	}
	disk, err := fs.ReadFile(s.Images, image.SystemDisk)
	if err != nil {
		return "", err
	}
	contents, err := archive.Extract(disk, "/bin/"+path.Base(s.Program))
	if err != nil {
		return "", err
	}
	file := filepath.Join(dir, "program")
	return file, os.WriteFile(file, contents, 0o644)
}
