package launch

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Helpers for running one job many times, and for printing the command that repeats a run.

// Flags returns the flags with which `tidemark run` boots the same machine.
func (c Config) Flags() []string {
	var flags []string
	add := func(name string, value any) { flags = append(flags, "--"+name, fmt.Sprint(value)) }
	addUnless := func(name string, value, usual any) {
		if value != usual {
			add(name, value)
		}
	}
	c.fillDefaults()
	addUnless("mem", c.Mem, c.defaultMem())
	addUnless("swap", max(c.Swap, 0), DefaultSwap)
	addUnless("cpus", c.CPUs, 1)
	addUnless("dialect", c.Dialect, "native")
	addUnless("overcommit", c.Overcommit, "strict")
	addUnless("disk", c.Disk, "")
	addUnless("disk-size", c.DiskSize, DefaultDiskSize)
	addUnless("disk-delay", strconv.FormatFloat(float64(c.DiskDelay)/float64(time.Millisecond), 'f', -1, 64), "0")
	addUnless("seed", c.Seed, uint64(0))
	addUnless("budget", c.Budget, uint64(0))
	for _, fault := range c.Faults {
		add("fail", fault)
	}
	for _, name := range c.Add {
		add("add", name)
	}
	if c.Tools {
		flags = append(flags, "--tools")
	}
	for _, name := range c.Host {
		add("host", name)
	}
	for _, variable := range c.Env {
		add("env", variable)
	}
	return flags
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ShellLine quotes words so that a shell reads them back.
func ShellLine(words ...string) string {
	var quoted []string
	for _, word := range words {
		if !plainWord.MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		quoted = append(quoted, word)
	}
	return strings.Join(quoted, " ")
}

// A Recording gives each of many runs the same input. Its source is read only if some run wants it.
type Recording struct {
	load   sync.Once
	source io.Reader
	bytes  []byte
	read   atomic.Bool // and it was not empty
}

// Record returns a Recording of source, which may be nil.
func Record(source io.Reader) *Recording { return &Recording{source: source} }

// Bytes returns all of the input. The guest sees a read error as the end of the input.
func (r *Recording) Bytes() []byte {
	r.load.Do(func() {
		if r.source != nil {
			r.bytes, _ = io.ReadAll(r.source)
			r.read.Store(len(r.bytes) > 0)
		}
	})
	return r.bytes
}

// WasRead reports whether any run has had some of the input.
func (r *Recording) WasRead() bool { return r.read.Load() }

// Reader reads the input from its start.
func (r *Recording) Reader() io.Reader { return &playback{recording: r} }

type playback struct {
	recording *Recording
	offset    int64
}

func (p *playback) Read(into []byte) (int, error) {
	n, err := bytes.NewReader(p.recording.Bytes()).ReadAt(into, p.offset)
	p.offset += int64(n)
	return n, err
}
