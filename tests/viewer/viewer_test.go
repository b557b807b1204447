//go:build slow

package viewer

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
	"tidemark/trace"
)

const page = 4096

// TestViewer's parts take turns with one browser, since starting it is most of their time.
func TestViewer(t *testing.T) {
	t.Parallel()
	shared := startBrowser(t)
	shared.do(chromedp.Navigate("about:blank"))
	part := func(name string, test func(*testing.T, browser)) {
		t.Run(name, func(t *testing.T) {
			b := browser{t, shared.ctx}
			b.resize(1400, 800)
			test(t, b)
		})
	}
	part("a trace and its page", testTraceAndItsPage)
	part("first release", testFirstRelease)
	part("brk", testBrkStory)
	part("lazy", testLazyStory)
	part("cow", testCowStory)
	part("swap", testSwapStory)
	part("limits", testLimitsStory)
	part("machine's clock", testMachineClock)
	part("watch", testWatch)
}

func testTraceAndItsPage(t *testing.T, b browser) {
	const hostile = `<img src=x onerror="document.title='broken'">`
	file := filepath.Join(t.TempDir(), "story.jsonl")
	if r := Tidemark(t, "run", "--trace", file, Write(t, hostile, Read(t, CProgram(t, "guest/story")))); r.Status != 0 || r.Stderr != "" {
		t.Fatal(r)
	}
	tr, err := trace.Read(strings.NewReader(Read(t, file)))
	if err != nil {
		t.Fatal(err)
	}
	at := func(match func(e trace.Event) bool) int { return slices.IndexFunc(tr.Events, match) }
	refusal, evict := at(func(e trace.Event) bool { return e.Cause == "data-limit" }), at(func(e trace.Event) bool { return e.Kind == "evict" })
	base := tr.Events[evict].Addr
	var story []string
	for _, e := range tr.Events[refusal:] {
		if e.Kind == "wait" || e.Kind == "wake" { // which pages are read from a disk depends on the C library
			continue
		}
		if e.Kind != "fault" && e.Kind != "call" || e.Addr >= base && e.Addr < base+8*page {
			story = append(story, fmt.Sprint(e.PID, ":", e.Kind, e.Served))
		}
	}
	if got, want := strings.Join(story, " "), strings.Repeat("2:faultzero-filled ", 4)+
		"1:evict 2:fork 3:faultcopied 3:bad-fault 3:exit 2:faultswapped-in 2:exit 0:end"; got != want {
		t.Errorf("the trace tells of\n%s; want\n%s", got, want)
	}

	b.open(pageOf(t, file))
	b.goTo(at(func(e trace.Event) bool { return e.Served == "zero-filled" && e.Addr%page != 0 }))
	b.shows("walk", ": writable") // until a page is chosen, the walk is of the event's own address
	b.goTo(refusal)
	b.shows("sentence", hostile+" (process 2) asked to move the break", "refused with ENOMEM", "over the data limit, 1048576")
	b.shows("regions", "▼ limit", "▼ break", "[heap]", "[stack]", hostile)
	b.is(`[document.images.length, document.title, document.getElementById("cut").hidden]`, "0,story.jsonl – Tidemark,true")

	b.press("f")
	b.shows("legend", "1 swapped", "Process 2, parent", "Process 3, child")
	b.shows("frames", "shared after fork", "page tables")
	b.shows("swap", "1 of 131,072 slots")
	cell := func(i trace.Hex) string { return fmt.Sprintf(`#pages [title^="%v,"]`, base+i*page) }
	b.is(fmt.Sprintf(`[%q, %q, %q].map((s) => document.querySelector(s + " .glyph").textContent)`, cell(0), cell(1), cell(5)), "▽,◆,·")
	b.do(chromedp.Click(cell(1)))
	b.shows("walk", "PML4", "next table is in frame", "read-only, no-execute", fmt.Sprintf("\t%d\t", (base>>12+1)%512))
	b.shows("sharers", "2 references", "of process 2, page", "of process 3.")
	b.goTo(evict) // backwards
	b.press(kb.ArrowDown)
	b.shows("walk", ": writable")
	b.press(kb.ArrowLeft)
	b.shows("legend", "0 swapped")
	b.press(kb.ArrowRight)
	b.shows("sentence", "The page is now in swap slot 0")
	b.press(kb.End)
	b.shows("frames", fmt.Sprintf("%d,%03d free", tr.Frames/1000, tr.Frames%1000))

	whole := Read(t, file)
	r := Tidemark(t, "view", Write(t, "cut.jsonl", whole[:len(whole)/2]))
	Contains(t, r.Stderr, "was cut off")
	b.open(strings.TrimSpace(r.Stdout))
	b.shows("cut", "This trace was cut off")
	Contains(t, Tidemark(t, "view", "-o", file+".html", Busybox(t)).String(), "status 125", "not a Tidemark trace")
	Contains(t, Tidemark(t, "view", "-o", file, file).String(), "status 125", "would overwrite the trace")
}

func testFirstRelease(t *testing.T, b browser) {
	b.open(pageOf(t, Write(t, "v1.jsonl", Read(t, "../trace/testdata/v1.jsonl"))))
	b.shows("position", "4 of 32") // glibc's start-up is hidden
	b.shows("sentence", "story (process 2) moved the break up by 32 KiB", "reserves 8 pages")
	b.press("e")
	b.shows("sentence", "evicted heap page")
	b.is(`document.getElementById("clock-panel").checkVisibility()`, "false")

	b.press("f", "c") // the first copy after this fork is not in the heap
	b.shows("sentence", "the page at 0x4ad000", "frame 0x1c78 was copied to frame 0x1d07")
	b.shows("legend", "anonymous at 0x4a9000")
	b.is(`document.querySelectorAll("#pages .now").length`, "1")
	b.press("g", "g", kb.Home) // a chosen region holds
	b.shows("position", "1 of 32")
	b.is(`document.getElementById("region").selectedIndex`, "2")
	b.press(kb.Escape, "S")
	b.shows("position", " of 91")
}

// BenchmarkViewer times the page of a trace of over 200,000 events.
func BenchmarkViewer(b *testing.B) {
	file, _ := os.Create(filepath.Join(b.TempDir(), "long.jsonl"))
	defer file.Close()
	kerneltest.Run(b, Machine{Mem: 128, TraceTo: file}, CProgram(b, "guest/fill"), "300")
	page, start := strings.TrimSpace(Tidemark(b, "view", file.Name()).Stdout), time.Now()
	view := openPage(b, page)
	opening := time.Since(start)
	var events int
	fmt.Sscan(view.eval(`document.getElementById("slider").max`), &events)
	for i := 0; b.Loop(); i++ {
		view.eval(fmt.Sprintf(`((s) => (s.value = %d, s.dispatchEvent(new Event("input"))))(document.getElementById("slider"))`, i*77_777%events))
	}
	b.ReportMetric(float64(events), "events")
	b.ReportMetric(opening.Seconds(), "s/open")
}
