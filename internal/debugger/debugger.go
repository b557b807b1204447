// Package debugger sets gdb up to debug the kernel and a program together.
package debugger

import (
	"debug/elf"
	_ "embed"
	"errors"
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

// Write puts the symbols and the helpers in dir, and returns the script to give to gdb -x.
func (s Setup) Write(dir string) (string, error) {
	kernel, err := fs.ReadFile(s.Images, image.KernelELF)
	if err != nil {
		return "", err
	}
	script := []string{
		"set confirm off", "set pagination off",
		"set trust-readonly-sections on", // a program's pages are not in RAM until it touches them
		"set auto-load python-scripts off",
		fmt.Sprintf("file %q", filepath.Join(dir, image.KernelELF)),
		"source " + filepath.Join(dir, "helpers.py"),
	}
	if s.Source != "" {
		script = append(script, fmt.Sprintf("set substitute-path tidemark %q", s.Source))
	}
	if program, err := elfProgram(s, dir); err == nil {
		script = append(script, program)
	} // otherwise it is a script, or something that the kernel will explain
	script = append(script, fmt.Sprintf("target remote 127.0.0.1:%d", s.Port),
		`echo \nThe machine is stopped before it boots. Try:\n`+
			`  break tidemark/syscall.brk    the kernel's brk\n`+
			`  break main                    a C program (for Go: break main.go:LINE)\n`+
			`  continue, backtrace, next     as usual\n`+
			`  procs, walk ADDRESS [PID]     list the processes, walk a page table\n\n`, "")

	name := filepath.Join(dir, "gdbinit")
	return name, errors.Join(
		os.WriteFile(filepath.Join(dir, image.KernelELF), kernel, 0o644),
		os.WriteFile(filepath.Join(dir, "helpers.py"), helpers, 0o644),
		os.WriteFile(name, []byte(strings.Join(script, "\n")), 0o644))
}

// elfProgram returns the command that loads the program's symbols.
func elfProgram(s Setup, dir string) (string, error) {
	file, err := filepath.Abs(s.Program)
	if !archive.IsHostProgram(s.Program) {
		var disk, contents []byte
		disk, err = fs.ReadFile(s.Images, image.SystemDisk)
		if err == nil {
			contents, err = archive.Extract(disk, "/bin/"+path.Base(s.Program))
		}
		file = filepath.Join(dir, "program")
		err = errors.Join(err, os.WriteFile(file, contents, 0o644))
	}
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
