//go:build slow && linux

package viewer

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	. "tidemark/tests/harness"
)

// writeLongTrace writes page faults that cycle through a heap of 2 GiB, and through the machine's frames.
func writeLongTrace(t *testing.T, events int) string {
	const pages, frames = 1 << 19, 60_000
	f, err := os.Create(filepath.Join(t.TempDir(), "long.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	out := bufio.NewWriter(f)
	out.WriteString(traceHeader)
	for i := range events - 2 {
		addr, frame := (1+i%pages)*page, 1+i%frames
		fmt.Fprintf(out, `{"event":"fault","pid":2,"space":1,"addr":"%#x","access":"write","served":"swapped-in","committed":%d,"changes":[`, addr, pages)
		fmt.Fprintf(out, `{"op":"frame","space":1,"addr":"%#x","frame":%d,"use":"private"},`, addr, frame)
		fmt.Fprintf(out, `{"op":"entry","space":1,"addr":"%#x","entry":"%#x"}]}`+"\n", addr, frame*page+7)
	}
	out.WriteString(`{"event":"exit","pid":2,"space":1,"changes":[`) // one line, with a change for every page
	for i := range pages {
		fmt.Fprintf(out, `{"op":"entry","space":1,"addr":"%#x"},`, (1+i)*page)
	}
	out.WriteString(`{"op":"gone","space":1}]}` + "\n")
	out.WriteString(`{"event":"end"}` + "\n")
	if err := out.Flush(); err != nil {
		t.Fatal(err)
	}
	return f.Name()
}

// peakKiB runs a command, and returns its highest resident size. Its rusage would include this test's own, from before the exec.
func peakKiB(t *testing.T, cmd *exec.Cmd) (peak int) {
	output, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	// The page is far larger than the pipe, so the command is still there when its first byte comes.
	page := bufio.NewReader(output)
	if _, err := page.Peek(1); err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(Read(t, fmt.Sprintf("/proc/%d/status", cmd.Process.Pid)), "VmHWM:")
	peak, _ = strconv.Atoi(strings.Fields(rest)[0])
	page.WriteTo(io.Discard)
	if err := cmd.Wait(); err != nil {
		t.Fatal(err)
	}
	return peak
}

func TestSoakViewOfTwoMillionEvents(t *testing.T) {
	const mostKiB = 200_000_000 / 1024
	file := writeLongTrace(t, 2_000_000)
	Tidemark(t, "--version") // so that building it is not measured
	for _, from := range []string{"1", "1750001"} {
		cmd := Command(t, "view", "-o", "/dev/stdout", "--from", from, file)
		peak := peakKiB(t, cmd)
		t.Logf("from event %s: %d KiB, %v of CPU", from, peak, cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime())
		if peak == 0 || peak > mostKiB {
			t.Errorf("from event %s, view took %d KiB; want at most %d", from, peak, mostKiB)
		}
	}
}
