package launch

import (
	"strings"
	"sync"

	"tidemark/user/size"
)

// tailSize is the least that a tail keeps. It may hold twice that, so that it seldom copies.
const tailSize = 256 * size.KiB

// A tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	if len(t.text) > 2*tailSize {
		end := t.text[len(t.text)-tailSize:]
		t.text = append(t.text[:0], end...)
	}
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.ToValidUTF8(string(t.text), "?")
}
