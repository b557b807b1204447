package kerneltest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"tidemark/internal/launch"
)

// A Signal is a Linux signal number. On another host, package syscall's numbers may differ.
type Signal int

// Some signals.
const (
	SIGHUP  Signal = 1
	SIGINT  Signal = 2
	SIGKILL Signal = 9
	SIGUSR1 Signal = 10
	SIGUSR2 Signal = 12
	SIGTERM Signal = 15
	SIGCONT Signal = 18
	SIGSTOP Signal = 19
)

// FirstPID is the process id of the program that a machine is started with.
const FirstPID = 2

// A Session is a running machine. Its methods may be called from several goroutines. After its first program has ended, all
// methods except Expect and Wait fail with ErrEnded.
type Session struct {
	machine *launch.Session
	stop    context.CancelFunc
	input   *stream
	output  *stream
	result  func() (*Result, error)
}

// Start boots m, and returns when the program has started. m.Stdin must be nil: use Send. A test can call [Start] instead.
//
//	ctx := context.Background()
//	s, err := kerneltest.Machine{}.Start(ctx, "cat")
//	if err != nil {
//		log.Fatal(err)
//	}
//	defer s.Close()
//	s.Send("one two\n")
//	words, err := s.ExpectMatch(ctx, `(\w+) (\w+)\n`)
//	fmt.Println(words[2], err)
//	s.CloseInput()
//	r, err := s.Wait()
//	fmt.Println(r.Status, err)
func (m Machine) Start(ctx context.Context, args ...string) (*Session, error) {
	if m.Stdin != nil {
		return nil, errors.New("a Session's input comes from Send, so Machine.Stdin must be nil")
	}
	ctx, stop := context.WithCancel(ctx)
	s := &Session{stop: stop, input: newStream(), output: newStream()}
	out := new(collected)
	config := m.config(out)
	config.Stdin = s.input
	config.Stdout = io.MultiWriter(config.Stdout, s.output)
	m.watchSize(&config, ctx.Done())

	var err error
	s.machine, err = config.Start(ctx, args...)
	s.result = sync.OnceValues(func() (*Result, error) { return out.result(s.machine.Wait()) })
	go func() {
		<-s.machine.Over()
		s.input.close()
		s.output.close()
		stop()
	}()
	if errors.Is(err, ErrKernel) {
		r, _ := s.Wait()
		return nil, fmt.Errorf("%w. Its log:\n%s", err, r.Log)
	}
	if err != nil {
		return nil, publicError(err)
	}
	return s, nil
}

// Send adds text to the first program's standard input, or types it if there is a Terminal. It never waits.
func (s *Session) Send(text string) { _, _ = io.WriteString(s.input, text) }

// CloseInput closes the first program's standard input, after the text that has been sent.
func (s *Session) CloseInput() { s.input.close() }

// Expect waits for text on the first program's standard output, and returns the output up to the end of that text. The next call
// searches only the output that follows. The error shows what the program printed instead.
func (s *Session) Expect(ctx context.Context, text string) (string, error) {
	passed, _, err := s.expect(ctx, regexp.MustCompile(regexp.QuoteMeta(strings.ToValidUTF8(text, "\uFFFD"))), strconv.Quote(text))
	return passed, err
}

// ExpectMatch is Expect for a regular expression, and returns the match and its groups.
// It takes the first match that it sees, so end a pattern such as `\d+` with what follows it.
func (s *Session) ExpectMatch(ctx context.Context, pattern string) ([]string, error) {
	compiled, err := regexp.Compile(pattern)
	if err != nil {
		return nil, err
	}
	_, groups, err := s.expect(ctx, compiled, "a match of `"+pattern+"`")
	return groups, err
}

func (s *Session) expect(ctx context.Context, pattern *regexp.Regexp, wanted string) (passed string, groups []string, err error) {
	passed, groups, err = s.output.takeMatch(ctx, pattern)
	if err == io.EOF {
		err = s.machine.Ended()
	}
	if err != nil {
		return "", nil, fmt.Errorf("waiting for %s: %w. Since the last match it has printed %q", wanted, err, s.output.unreadEnd())
	}
	return passed, groups, nil
}

// Signal sends a signal to the first program. For another process, Run the guest's kill.
func (s *Session) Signal(ctx context.Context, sig Signal) error {
	return s.machine.Signal(ctx, int(sig))
}

// Run runs another program alongside the first, with no input, and waits for it. The Result has its status and its output. A
// program on the host is copied into the guest. If it is dynamically linked, list it in Machine.Add.
func (s *Session) Run(ctx context.Context, args ...string) (*Result, error) {
	o, err := s.machine.Run(ctx, args...)
	return &Result{Status: o.Status, Stdout: string(o.Stdout), Stderr: string(o.Stderr)}, publicError(err)
}

// ReadFile returns the contents of a regular file in the guest, up to 256 MiB. The file may be in /proc. A relative path starts
// from the working directory.
func (s *Session) ReadFile(ctx context.Context, name string) ([]byte, error) {
	return s.machine.ReadFile(ctx, name)
}

// WriteFile is os.WriteFile, in the guest. The guest's programs may see the file while it is partly written.
func (s *Session) WriteFile(ctx context.Context, name string, data []byte, perm fs.FileMode) error {
	return s.machine.WriteFile(ctx, name, data, perm)
}

// Wait waits for the first program to end, and returns what [Machine.Run] would have.
func (s *Session) Wait() (*Result, error) { return s.result() }

// Close switches the machine off, if it is still running.
func (s *Session) Close() {
	s.stop()
	<-s.machine.Over()
}
