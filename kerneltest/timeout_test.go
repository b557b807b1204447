package kerneltest

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"tidemark/internal/launch/image"
)

// stripped is a directory of images that has no symbols.
type stripped struct{ fs.FS }

func (s stripped) Open(name string) (fs.File, error) {
	if name == image.KernelELF {
		return nil, fs.ErrNotExist
	}
	return s.FS.Open(name)
}

func TestATimeoutSaysWhereTheMachineWas(t *testing.T) {
	root, err := Source(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	built, err := image.Build(t.Context(), root)
	if err != nil {
		t.Fatal(err)
	}
	spin := BuildGo(t, "./testdata/spin")
	stuckReader, stuck := io.Pipe()
	t.Cleanup(func() { stuckReader.Close() })

	for name, c := range map[string]struct {
		machine Machine
		args    []string
		want    string
	}{
		"a kernel that loops": {
			machine: Machine{crash: "loop"},
			want: `the kernel was in\n\tmain\.spin at kernel/crash\.go:\d+\n\tmain\.crash at kernel/crash\.go:\d+\n` +
				`\tmain\.\(\*machine\)\.start at kernel/main\.go:\d+\n\tmain\.run at .*\n\tmain\.main at kernel/main\.go:\d+$`,
		},
		"with no symbols": {
			machine: Machine{crash: "loop", Images: stripped{os.DirFS(built)}},
			want:    `the kernel was in(\n\t0xffffffff80[0-9a-f]{6}){3,}$`,
		},
		"a program that loops": {
			args: []string{spin},
			want: `a program was running, in ring 3 at 0x4[0-9a-f]{5}$`,
		},
		"a program that sleeps": {
			args: []string{"sleep", "1000"},
			want: `the CPU was idle, because every thread was asleep$`,
		},
		"two CPUs": {
			machine: Machine{crash: "loop", CPUs: 2},
			want:    `each CPU was doing\nCPU 0: the kernel was in\n\tmain\.spin (?s:.*)\nCPU 1: it was idle$`,
		},
		"output that nobody takes": {
			machine: Machine{Stdout: stuck},
			args:    []string{"cat", "/bin/box"},
			want:    `the kernel was waiting for a device, in\n(?s:.*)dev\.\(\*queue\)\.run at kernel/dev/virtqueue\.go`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.machine.CPUs = max(c.machine.CPUs, 1)
			// A run may time out before it reaches the state, or in a timer's interrupt. So a slow computer gets longer and longer.
			var err error
			for c.machine.Timeout = time.Second / 2; c.machine.Timeout < 2*time.Minute; c.machine.Timeout *= 2 {
				_, err = c.machine.Run(t.Context(), c.args...)
				if errors.Is(err, ErrTimeout) && regexp.MustCompile(c.want).MatchString(err.Error()) {
					t.Log(err)
					return
				}
			}
			t.Errorf("got %v\nwant ErrTimeout, with %s", err, c.want)
		})
	}
}

// cancelAt ends a run once it has been written some text.
type cancelAt struct {
	text   string
	cancel context.CancelFunc
	seen   strings.Builder
}

func (c *cancelAt) Write(p []byte) (int, error) {
	c.seen.Write(p)
	if strings.Contains(c.seen.String(), c.text) {
		c.cancel()
	}
	return len(p), nil
}

// The kernel never ends here, so only a live log can stop it.
func TestTheLogComesLive(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	log := &cancelAt{text: "looping for ever\n", cancel: cancel}
	r, err := Machine{crash: "loop", LogTo: log, Timeout: time.Minute}.Run(ctx, "true")
	if !errors.Is(err, context.Canceled) || !strings.Contains(r.Log, log.seen.String()) {
		t.Errorf("got %v, with the log %q live and %q in the result", err, log.seen.String(), r.Log)
	}
}

func TestABadLogWriterDoesNotStopTheMachine(t *testing.T) {
	t.Parallel()
	stuckReader, stuck := io.Pipe()
	defer stuckReader.Close()
	if r := Run(t, Machine{LogTo: stuck}, "echo", "up"); r.Stdout != "up\n" {
		t.Errorf("with a writer that is stuck, got %v", r)
	}

	closedReader, broken := io.Pipe()
	closedReader.Close()
	if r := Run(t, Machine{LogTo: broken}, "echo", "up"); r.Stdout != "up\n" || !strings.Contains(r.Log, "MiB of swap\n") {
		t.Errorf("with a writer that fails, got %v, and the log %q", r, r.Log)
	}
}

func TestFilesInAKernelThatLoopsAreSaidToBeLost(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	m := Machine{crash: "loop", LogTo: &cancelAt{text: "looping for ever\n", cancel: cancel}, Get: []string{"out"}, GetTo: t.TempDir()}
	if _, err := m.Run(ctx, "true"); !errors.Is(err, ErrGet) || !strings.Contains(err.Error(), "out: the machine stopped before it was sent, so it is lost") {
		t.Errorf("got %v", err)
	}
}

func TestABudgetStopsAKernelThatLoops(t *testing.T) {
	t.Parallel()
	_, err := Machine{crash: "loop", Seed: 1, Budget: 1e6}.Run(t.Context(), "true")
	if !errors.Is(err, ErrTimeout) || !strings.Contains(err.Error(), "instructions with no program running: the kernel was in\n\tmain.spin") {
		t.Errorf("got %v", err)
	}
}
