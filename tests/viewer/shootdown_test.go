//go:build slow

package viewer

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "tidemark/tests/harness"
	"tidemark/trace"
)

func TestShootdownsAreTracedAndDrawn(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "run.jsonl")
	r := Tidemark(t, "run", "--cpus", "8", "--trace", file, CProgram(t, "guest/shootdown"))
	var page trace.Hex
	if _, err := fmt.Sscanf(r.Stdout, "%v", &page); err != nil || r.Status != 0 {
		t.Fatal(r)
	}
	run, err := trace.Read(strings.NewReader(Read(t, file)))
	Must(t, err)
	at := slices.IndexFunc(run.Events, func(e trace.Event) bool { return e.Kind == "shootdown" && e.Addr == page })
	if at < 0 {
		t.Fatalf("no shootdown of %v is in the trace", page)
	}
	if e := run.Events[at]; run.Header.CPUs != 8 || e.CPU != 1 || !slices.Equal(e.Stopped, []int{2}) {
		t.Errorf("got %d CPUs and %+v; want 8, and CPU 1 to stop CPU 2", run.Header.CPUs, e)
	}

	b := openPage(t, pageOf(t, "--show", "all", "--from", fmt.Sprint(at), file))
	b.resize(800, 600)
	b.goTo(0)
	b.press("d")
	b.shows("sentence", "TLB shootdown: CPU 1 is about to change the page at "+page.String(), "interrupts CPU 2,")
	b.is(`[...document.querySelectorAll(".cpu.acting, .cpu.interrupted")].map((cpu) => cpu.textContent).join()`, "1,2")
	b.is(misfits, "")
}
