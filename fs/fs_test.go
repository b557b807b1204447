package fs

import (
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm/mmtest"
)

func newFS(t *testing.T) *FS {
	return New(mmtest.New(t), func() time.Duration { return 0 }, Limits{Names: 20, OpenFiles: 8})
}

// FuzzPaths runs lines of the form "OP PATH PATH". Every name must stay reachable, and be freed by Clear.
func FuzzPaths(f *testing.F) {
	f.Add("d a x\nd a/b x\nm a a/b/c\nc a/b x\nr ../b x\nf ../f x\ns /l l\nf /l/ x\nl /f /a/g\nm /a/g /l\nu /f x")
	f.Fuzz(func(t *testing.T, script string) {
		fs := newFS(t)
		cwd := fs.Root
		for line := range strings.Lines(script) {
			words := append(strings.Fields(line), "", "", "")
			from, err := cwd.Resolve(words[1], false)
			to, toErr := cwd.Resolve(words[2], false)
			switch op := words[0]; {
			case err != nil || toErr != nil:
			case op == "d":
				from.Link(fs.NewNode(abi.S_IFDIR))
			case op == "f":
				if file, err := cwd.OpenPath(words[1], abi.O_CREAT|abi.O_RDWR, 0o600); err == nil {
					file.Write([]byte(line), file.Cursor(), abi.RLIM_INFINITY)
					defer file.Release()
				}
			case op == "s":
				if link, err := fs.NewSymlink(words[2]); err == nil {
					from.Link(link)
				}
			case op == "m":
				Rename(from, to)
			case op == "u" || op == "r":
				from.Unlink(op == "r")
			case op == "l" && from.Node != nil:
				to.HardLink(from.Node)
			case op == "c" && from.Node != nil && from.Node.Is(abi.S_IFDIR):
				cwd = from.Node
			}
		}
		if fs.Clear(); fs.used.Names != 0 {
			t.Errorf("%d names cannot be reached from the root", fs.used.Names)
		}
	})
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
		terminal := newFS(t).NewTerminal(c, c, abi.Winsize{})
		terminal.Receive([]byte(keys))
		if got := strings.Join(readAll(terminal, 100), "|"); got != want || len(c.signals) != strings.Count(keys, "\x03") {
			t.Errorf("%.40q was read as %.40q, with signals %v; want %.40q", keys, got, c.signals, want)
		}
	}
}

// FuzzTerminal types keys, of which 0xff changes the mode and 0xfe reads. No more can come out than went in.
func FuzzTerminal(f *testing.F) {
	f.Add([]byte("ab\xffc\r\xffd\x04\xfe\x7f\x17\x03\r\xfe"), uint32(abi.ECHO))
	f.Fuzz(func(t *testing.T, keys []byte, otherMode uint32) {
		c, read := new(console), 0
		terminal := newFS(t).NewTerminal(c, c, abi.Winsize{})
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
