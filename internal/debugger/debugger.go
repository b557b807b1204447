// Package debugger lets gdb debug the kernel and a program together.
//
// QEMU has a server for gdb, called a stub, but the stub knows only the CPU: a step that causes a page fault ends in the kernel,
// and a program's death is not reported. So this package is a proxy between gdb and the stub. It reads the kernel's data
// structures to show what gdb would show on Linux.
//
//	gdb, with helpers.py  <──>  Server  <──>  QEMU's stub
//
//	session.go      which of gdb's packets we answer ourselves
//	resume.go       running the machine; step.go keeps a step in its program
//	breakpoints.go  keeping next and finish in their thread
//	hooks.go        hidden breakpoints, for fatal signals, exit and exec
//	libraries.go    a dynamic program's libraries; binding.go steps into them
//	space.go        a program's memory, in RAM or not
//	kernel.go       the names that all this needs from kernel.elf
package debugger

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"tidemark/internal/launch/archive"
	"tidemark/internal/launch/image"
)

// A Setup describes what is to be debugged.
type Setup struct {
	Images  fs.FS
	Source  string // Tidemark's source tree, or ""
	Program string // a file on the host, or a program in the guest
	Seeded  bool   // the run has a seed
	Port    int    // where gdb connects, on loopback; 0 means any that is free
	Warn    func(string)
}

// Start writes gdb's files in dir, and listens for gdb. The caller then starts QEMU.
func (s Setup) Start(dir string) (*Server, error) {
	server := &Server{setup: s, dir: dir, ended: make(chan struct{}), served: make(chan struct{})}
	server.swap.socket = filepath.Join(dir, "swap")
	kernelELF, err := fs.ReadFile(s.Images, image.KernelELF)
	if err != nil {
		return nil, err
	}
	server.kernel, err = loadKernel(kernelELF, s.Warn)
	if err != nil {
		return nil, err
	}
	// A program without symbols is a script, or a file for which the kernel will report an error.
	if file, err := s.programFile(dir); err == nil {
		server.program, _ = loadProgram(file)
	}

	server.listener, err = listen(s.Port)
	if err != nil {
		return nil, err
	}
	server.StubPort, err = freePort()
	if err == nil {
		err = server.writeScript(kernelELF)
	}
	if err != nil {
		server.listener.Close()
		return nil, err
	}
	go server.serve()
	return server, nil
}

// programFile returns the program's path on the host. A program that is built into the guest is first copied into dir.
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

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
