package launch

import (
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"tidemark/boot"
)

type words map[uint64]uint64

func (w words) word(addr uint64) (uint64, bool) {
	value, ok := w[addr]
	return value, ok
}

func TestADamagedStackIsReadSafely(t *testing.T) {
	const stack, code = boot.HeapBase + 0x1000, boot.KernelBase + 0x200000
	for name, c := range map[string]struct {
		memory words
		want   []uint64
	}{
		"a cycle":           {memory: words{stack: stack, stack + 8: code}, want: slices.Repeat([]uint64{code}, framesRead)},
		"into user space":   {memory: words{stack: 0x1000, stack + 8: code, 0x1008: code}, want: []uint64{code}},
		"into a hole":       {memory: words{stack: stack + 64, stack + 8: code}, want: []uint64{code}},
		"no return address": {memory: words{stack: stack, stack + 8: 42}},
	} {
		if got := returnAddresses(c.memory, stack); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %#x; want %#x", name, got, c.want)
		}
	}
}

func TestAMonitorThatMisbehavesIsGivenUp(t *testing.T) {
	t.Setenv("TIDEMARK_SLOW", "0.1")
	for name, says := range map[string]string{
		"nothing":  "",
		"not JSON": "(qemu) ",
		"an error": `{"error": {"desc": "no"}}`,
		"too much": strings.Repeat(`{"event": "STOP"}`, monitorBytes),
	} {
		ours, theirs := net.Pipe()
		go io.Copy(io.Discard, theirs)
		go io.WriteString(theirs, says)
		if place, err := whereItWas(newMonitor(ours), 1, nil); err == nil {
			t.Errorf("a monitor that says %s gave %q; want an error", name, place)
		}
		ours.Close()
	}
}
