package proctest

import (
	"bytes"
	"encoding/binary"

	"tidemark/abi"
)

// These methods stand for a C library's file functions. If one of their system calls fails, the test ends.

// Open opens a file. A new file gets the mode 0666, minus the bits in the umask.
func (p *Program) Open(path string, flags int) int {
	p.t.Helper()
	return p.Must(SYS_OPEN, path, flags, 0o666)
}

// Close closes a descriptor.
func (p *Program) Close(fd int) {
	p.t.Helper()
	p.Must(SYS_CLOSE, fd)
}

// Pipe is pipe2.
func (p *Program) Pipe(flags int) (r, w int) {
	p.t.Helper()
	var fds [2]int32
	p.Must(SYS_PIPE2, &fds, flags)
	return int(fds[0]), int(fds[1])
}

// Read reads once, and returns up to size bytes.
func (p *Program) Read(fd, size int) string {
	p.t.Helper()
	buf := make([]byte, size)
	n := p.Must(SYS_READ, fd, buf, size)
	return string(buf[:n])
}

// ReadAll reads until the end of the file.
func (p *Program) ReadAll(fd int) string {
	p.t.Helper()
	var all []byte
	for {
		more := p.Read(fd, 1000)
		if more == "" {
			return string(all)
		}
		all = append(all, more...)
	}
}

// Write calls write once, and checks that all of text was written.
func (p *Program) Write(fd int, text string) {
	p.t.Helper()
	Equal(p.t, p.Must(SYS_WRITE, fd, text, len(text)), len(text))
}

// ReadFile returns a file's contents.
func (p *Program) ReadFile(path string) string {
	p.t.Helper()
	fd := p.Open(path, abi.O_RDONLY)
	text := p.ReadAll(fd)
	p.Close(fd)
	return text
}

// WriteFile creates or replaces a file, with text as its contents.
func (p *Program) WriteFile(path, text string) {
	p.t.Helper()
	fd := p.Open(path, abi.O_WRONLY|abi.O_CREAT|abi.O_TRUNC)
	p.Write(fd, text)
	p.Close(fd)
}

// Stat describes the file that path leads to.
func (p *Program) Stat(path string) abi.Stat {
	p.t.Helper()
	var stat abi.Stat
	p.Must(SYS_STAT, path, &stat)
	return stat
}

// Readlink returns the text of a symbolic link.
func (p *Program) Readlink(path string) string {
	p.t.Helper()
	buf := make([]byte, abi.PATH_MAX)
	n := p.Must(SYS_READLINK, path, buf, len(buf))
	return string(buf[:n])
}

// Getcwd returns the path of the working directory.
func (p *Program) Getcwd() string {
	p.t.Helper()
	buf := make([]byte, abi.PATH_MAX)
	n := p.Must(SYS_GETCWD, buf, len(buf))
	return string(buf[:n-1])
}

// Poll returns which of POLLIN, POLLOUT, POLLERR and POLLHUP hold for fd now.
func (p *Program) Poll(fd int) int {
	p.t.Helper()
	request := abi.PollFD{FD: int32(fd), Events: abi.POLLIN | abi.POLLOUT}
	p.Must(SYS_POLL, &request, 1, 0)
	return int(request.Returned)
}

// Unread returns how many bytes are ready to be read.
func (p *Program) Unread(fd int) int {
	p.t.Helper()
	var n int32
	p.Must(SYS_IOCTL, fd, abi.FIONREAD, &n)
	return int(n)
}

// ReadDir calls getdents64 once, with a buffer of size bytes, and returns the names.
func (p *Program) ReadDir(fd, size int) []string {
	p.t.Helper()
	const lengthOffset, nameOffset = 16, 19 // in struct linux_dirent64
	buf := make([]byte, size)
	n := p.Must(SYS_GETDENTS64, fd, buf, size)
	names := []string{}
	for rest := buf[:n]; len(rest) > 0; {
		name, _, _ := bytes.Cut(rest[nameOffset:], []byte{0})
		names = append(names, string(name))
		rest = rest[binary.LittleEndian.Uint16(rest[lengthOffset:]):]
	}
	return names
}

// List returns the names in a small directory, without "." and "..".
func (p *Program) List(path string) []string {
	p.t.Helper()
	fd := p.Open(path, abi.O_RDONLY|abi.O_DIRECTORY)
	names := p.ReadDir(fd, 4096)
	p.Close(fd)
	return names[2:]
}
