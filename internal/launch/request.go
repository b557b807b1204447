package launch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/internal/launch/archive"
)

// Signal sends the first program a signal, by Linux's number for it.
func (s *Session) Signal(ctx context.Context, signal int) error {
	if signal < 0 || signal > int(abi.SIGRTMAX) {
		return fmt.Errorf("there is no signal %d", signal)
	}
	c, err := s.ask(ctx, wire.Request{Op: wire.SignalFirst, Number: uint64(signal)})
	if err == nil && c.last.Part == wire.Failed {
		return errors.New(string(c.last.Data))
	}
	return err
}

// ReadFile returns the contents of a regular file in the guest.
func (s *Session) ReadFile(ctx context.Context, name string) ([]byte, error) {
	return s.askOfFile(ctx, "read", wire.Request{Op: wire.ReadFile, Path: name})
}

// WriteFile is os.WriteFile, in the guest.
func (s *Session) WriteFile(ctx context.Context, name string, data []byte, perm fs.FileMode) error {
	request := wire.Request{Op: wire.CreateFile, Path: name, Number: uint64(perm.Perm())}
	for {
		n := min(len(data), wire.MaxInput)
		request.Data = data[:n]
		data = data[n:]
		if _, err := s.askOfFile(ctx, "write", request); err != nil || len(data) == 0 {
			return err
		}
		request.Op = wire.AppendFile
	}
}

func (s *Session) askOfFile(ctx context.Context, verb string, request wire.Request) ([]byte, error) {
	var c *call
	var err error = guestError(abi.EINVAL)
	if request.Path != "" && !strings.Contains(request.Path, "\x00") {
		c, err = s.ask(ctx, request)
	}
	if err == nil && c.last.Part == wire.Failed {
		err = guestError(c.last.Number)
	}
	if err != nil {
		return nil, &fs.PathError{Op: verb, Path: request.Path, Err: err}
	}
	return c.output, nil
}

// A guestError is an errno of the guest's, whose numbers may not be the host's.
type guestError abi.Errno

func (e guestError) Error() string { return abi.Errno(e).Error() }

func (e guestError) Is(target error) bool {
	return target == fs.ErrNotExist && abi.Errno(e) == abi.ENOENT
}

// An Outcome is what a second program did.
type Outcome struct {
	Status         int
	Stdout, Stderr []byte
}

// Run runs a program beside the first, and waits for it. One that is a file on the host is copied in, without its libraries.
func (s *Session) Run(ctx context.Context, args ...string) (Outcome, error) {
	if len(args) == 0 || strings.Contains(strings.Join(args, ""), "\x00") {
		return Outcome{}, errors.New("name a program, and put no NUL byte in its arguments")
	}
	args = slices.Clone(args)
	if archive.IsHostProgram(args[0]) {
		var err error
		args[0], err = s.copyIn(ctx, args[0])
		if err != nil {
			return Outcome{}, err
		}
	}
	c, err := s.ask(ctx, wire.Request{Op: wire.RunAnother, Args: args, Env: s.config.environment()})
	if err != nil {
		return Outcome{}, err
	}
	if c.last.Part == wire.Failed {
		return Outcome{}, &StartError{Status: int(c.last.Number), Reason: string(c.last.Data)}
	}
	return Outcome{Status: int(c.last.Number), Stdout: c.output, Stderr: c.errorOutput}, nil
}

// copyIn puts a program of the host's in the working directory, unless it is there already, and returns its path.
func (s *Session) copyIn(ctx context.Context, program string) (string, error) {
	source, err := filepath.Abs(program)
	if err != nil {
		return "", err
	}
	s.copying.Lock()
	defer s.copying.Unlock()
	name := inWorkDir(source)
	if earlier, taken := s.copies[name]; taken && earlier == source {
		return name, nil
	} else if taken {
		return "", fmt.Errorf("%s and %s would both be %s in the guest", earlier, source, name)
	}
	contents, err := os.ReadFile(source)
	if err != nil {
		return "", err
	}
	if err := s.WriteFile(ctx, name, contents, 0o755); err != nil {
		return "", err
	}
	s.copies[name] = source
	return name, nil
}

// copiedPaths returns the host's path of all that the job's disk will hold, by the guest's.
func (c *Config) copiedPaths(args []string) map[string]string {
	sources := slices.Clone(c.Add)
	if len(args) > 0 && archive.IsHostProgram(args[0]) {
		sources = append(sources, args[0])
	}
	copies := map[string]string{}
	for _, source := range sources {
		if absolute, err := filepath.Abs(source); err == nil { // if not, the machine will not start
			copies[inWorkDir(absolute)] = absolute
		}
	}
	return copies
}
