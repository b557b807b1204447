package tty

import (
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/mm/mmtest"
)

func newTerminal(t *testing.T, c *console) *Terminal {
	files := fs.New(mmtest.New(t), func() time.Duration { return 0 }, fs.Limits{Names: 20, OpenFiles: 8})
	return New(files, c, c, abi.Winsize{})
}

type console struct{ signals []abi.Signal }

func (*console) Send(wire.Kind, []byte) {}
func (*console) MayRead(int) error      { return nil }
func (c *console) MayWrite(int) error   { return nil }

func (c *console) SignalGroup(_ int, sig abi.Signal) error {
	c.signals = append(c.signals, sig)
	return nil
}

func readAll(terminal *Terminal, size int) (reads []string) {
	for buf := make([]byte, size); ; {
		n, err := terminal.Read(buf)
		if err != nil {
			return reads
		}
		reads = append(reads, string(buf[:n]))
	}
}

func TestLineEditing(t *testing.T) {
	for keys, want := range map[string]string{
		"one\rtwo\rthr": "one\n|two\n", "ab\x7f\x7f\x7fc\r": "c\n", "a\rb\x15\x7fc\r": "a\n|c\n", "a b  \x17c\r": "a c\n",
		"a\x04\x04b\r": "a||b\n", "lost\x03kept\r": "kept\n", "é\x7fe\r": "e\n",
		strings.Repeat("x\r", 5000): strings.Repeat("x\n|", 4999) + "x\n", // a long paste loses nothing
	} {
		c := new(console)
		terminal := newTerminal(t, c)
		terminal.Receive([]byte(keys))
		if got := strings.Join(readAll(terminal, 100), "|"); got != want || len(c.signals) != strings.Count(keys, "\x03") {
			t.Errorf("%.40q was read as %.40q, with signals %v; want %.40q", keys, got, c.signals, want)
		}
	}
}

// FuzzTerminal types keys, of which 0xff changes the mode and 0xfe reads. Reads must not return more bytes than were typed.
func FuzzTerminal(f *testing.F) {
	f.Add([]byte("ab\xffc\r\xffd\x04\xfe\x7f\x17\x03\r\xfe"), uint32(abi.ECHO))
	f.Fuzz(func(t *testing.T, keys []byte, otherMode uint32) {
		c, read := new(console), 0
		terminal := newTerminal(t, c)
		for i, key := range keys {
			switch mode := terminal.Mode(); key {
			case 0xff:
				mode.Local, otherMode = otherMode, mode.Local
				terminal.SetMode(mode)
			case 0xfe:
				n, _ := terminal.Read(make([]byte, 1+i%3))
				read += n
			default:
				terminal.Receive([]byte{key})
			}
		}
		if read += len(strings.Join(readAll(terminal, 7), "")); read > len(keys) {
			t.Errorf("%d keys gave %d bytes", len(keys), read)
		}
	})
}
