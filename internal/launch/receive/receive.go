// Package receive puts the files that come back from the guest in a directory of the host's.
//
// The kernel that sends them may be anyone's, so nothing that it says is trusted.
// We choose the name that each path gets. Its files are written aside, in a new
// private directory (copy.go), and take their places only when all have come (install.go).
package receive

import (
	"errors"
	"fmt"
	"os"
	"path"
	"strings"
	"sync"
	"syscall"

	"tidemark/abi"
	"tidemark/abi/wire"
)

var (
	// ErrFailed starts the error of each path that did not come back.
	ErrFailed = errors.New("cannot get")
	// ErrNonsense is Handle's answer to a message that a correct kernel never sends.
	ErrNonsense = errors.New("a message about a file is invalid")
)

// A Receiver takes in the paths of one run.
type Receiver struct {
	directory *os.Root // nil if no paths are wanted

	mu       sync.Mutex  // guards the rest, since Close may come while a message is being handled
	waiting  []wanted    // the first is the one that is coming now
	copy     *stagedCopy // of that one, once it has begun
	failure  error       // of that one, whose remaining messages are then ignored
	failures []error
}

type wanted struct {
	given string // as the user wrote it
	name  string // on the host
}

// New checks paths, which are the guest's, and returns a Receiver that puts them in directory.
func New(directory string, paths []string) (*Receiver, error) {
	r := new(Receiver)
	taken := map[string]string{} // the guest's absolute path, by the name on the host
	for _, given := range paths {
		absolute, err := absolutePath(given)
		if err != nil {
			return nil, fmt.Errorf("%w %q: %w", ErrFailed, given, err)
		}
		name := path.Base(absolute)
		earlier, clash := taken[name]
		if earlier == absolute {
			continue
		}
		if clash {
			return nil, fmt.Errorf("%w both %s and %s: each would be %s on the host", ErrFailed, earlier, absolute, name)
		}
		taken[name] = absolute
		r.waiting = append(r.waiting, wanted{given: given, name: name})
	}
	if len(paths) == 0 {
		return r, nil
	}

	// To find this out at the end would lose the work of the whole run.
	const writeAndSearch = 0o3
	err := syscall.Access(directory, writeAndSearch)
	if err == nil {
		r.directory, err = os.OpenRoot(directory)
	}
	if err != nil {
		return nil, fmt.Errorf("%w files into the directory %s: %w", ErrFailed, directory, err)
	}
	return r, nil
}

func absolutePath(given string) (string, error) {
	if given == "" || strings.Contains(given, "\x00") || len(given) >= abi.PATH_MAX {
		return "", errors.New("it is not a path")
	}
	absolute := path.Join(wire.WorkDir, given)
	if path.IsAbs(given) {
		absolute = path.Clean(given)
	}
	if absolute == "/" {
		return "", errors.New("the guest's root has no name to give the copy: name what you want from it")
	}
	return absolute, nil
}

// Paths returns the paths that are still to come, in order. At first that is wire.Manifest.Get.
func (r *Receiver) Paths() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	var paths []string
	for _, w := range r.waiting {
		paths = append(paths, w.given)
	}
	return paths
}

// Handle takes a wire.Got, GotData or GotAll. Its only error is ErrNonsense: Close reports the copies that failed.
func (r *Receiver) Handle(kind wire.Kind, body []byte) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.waiting) == 0 {
		return ErrNonsense
	}
	if r.failure == nil {
		r.failure = r.take(kind, body)
	}
	if errors.Is(r.failure, ErrNonsense) {
		return ErrNonsense
	}
	if kind == wire.GotAll {
		r.endPath()
	}
	return nil
}

func (r *Receiver) take(kind wire.Kind, body []byte) error {
	if kind == wire.GotAll && len(body) > 0 {
		return errors.New(string(body))
	}
	if r.copy == nil {
		started, err := startCopy(r.directory)
		if err != nil {
			return err
		}
		r.copy = started
	}
	switch kind {
	case wire.Got:
		return r.copy.add(body)
	case wire.GotData:
		return r.copy.write(body)
	}
	return r.copy.finish(r.waiting[0].name)
}

// endPath clears up after the path that was coming, however far it got.
func (r *Receiver) endPath() {
	if r.copy != nil {
		r.failure = errors.Join(r.failure, r.copy.remove())
	}
	if r.failure != nil {
		r.failures = append(r.failures, fmt.Errorf("%w %s: %w", ErrFailed, r.waiting[0].given, r.failure))
	}
	r.waiting = r.waiting[1:]
	r.copy = nil
	r.failure = nil
}

// Close drops any copy that is unfinished, and returns an error for each path that did not come back.
func (r *Receiver) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.waiting) > 0 {
		if r.failure == nil {
			r.failure = errors.New("the machine stopped before it was sent, so it is lost")
		}
		r.endPath()
	}
	if r.directory != nil {
		r.directory.Close()
	}
	return errors.Join(r.failures...)
}
