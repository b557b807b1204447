//go:build slow

package viewer

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	. "tidemark/tests/harness"
	"tidemark/trace"
)

// misfits steps through a whole story, and names whatever is off the screen, cut short or on top of something else.
const misfits = `(() => {
	const slider = document.getElementById("slider");
	const found = [];
	for (let step = 0; step <= Number(slider.max); step++) {
		slider.value = step;
		slider.dispatchEvent(new Event("input"));
		const parts = [...document.querySelectorAll("#words, .controls > *, .heading, .box, .dial, #clock .key, #sharers")];
		const boxes = parts.map((part) => part.getBoundingClientRect());
		parts.forEach((part, i) => {
			const a = boxes[i];
			const outside = a.bottom > innerHeight || a.right > innerWidth;
			const clipped = part.matches("#words, .box") && (part.scrollWidth > part.clientWidth + 1 || part.scrollHeight > part.clientHeight + 2);
			const overlaps = boxes.some((b, j) => j > i && a.left + 1 < b.right && b.left + 1 < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom);
			if (outside || clipped || overlaps) found.push(step + ": " + part.textContent);
		});
	}
	return found.join("\n");
})()`

// openStory checks what every story must do, and leaves it at its first step on a small screen.
func openStory(t *testing.T, b browser, name, firstCommand string) (file string) {
	t.Helper()
	file = filepath.Join(t.TempDir(), name+".jsonl")
	script := Write(t, "story", Read(t, "../user/cmd/heap/stories/"+name+".heap"))
	if r := Tidemark(t, "run", "--trace", file, "--add", script, "heap", "story"); r.Status != 0 {
		t.Fatal(r)
	}
	b.open(pageOf(t, "--show", "heap", file))
	b.shows("narration", firstCommand)
	var at, steps int
	fmt.Sscanf(b.text("position"), "%d of %d", &at, &steps)
	if at != 1 || steps < 20 || steps > 48 {
		t.Errorf("the story opens at step %d of %d; want the first of a few dozen", at, steps)
	}
	b.is(misfits, "")
	b.resize(800, 600)
	b.is(misfits, "")
	b.press(kb.Home)
	return file
}

// sameAsWhole checks that a page which begins at an event shows just what the whole trace's page does there.
func sameAsWhole(t *testing.T, b browser, file string, match func(trace.Event) bool) {
	t.Helper()
	tr, err := trace.Read(strings.NewReader(Read(t, file)))
	if err != nil {
		t.Fatal(err)
	}
	slices.Reverse(tr.Events)
	number := len(tr.Events) - slices.IndexFunc(tr.Events, match)
	const picture = `["narration", "sentence", "legend", "pages", "sharers", "walk", "regions", "clock", "frames"]
		.map((id) => document.getElementById(id).textContent).join("\n")`
	b.goTo(number - 1)
	whole := b.eval(picture)
	b.open(pageOf(t, "--from", fmt.Sprint(number), "--to", fmt.Sprint(number), file))
	b.shows("cut", "This page has events")
	b.is(picture, whole)
}

func testBrkStory(t *testing.T, b browser) {
	openStory(t, b, "brk", "brk start")
	b.press("b", "b", "b")
	b.shows("narration", "sbrk 16K", "but no frames") // still up, a step after its note
	b.shows("legend", "4 reserved: 0 resident, 0 swapped, 4 untouched")
	b.press("r")
	b.shows("sentence", "refused with EINVAL")

	b.press(kb.Home, "V", " ") // at the highest speed
	b.waitFor("sentence", "ended with status 0")
	b.shows("play", "Play")
	b.press("v", " ")
	b.shows("play", "Pause")
	b.press(" ")
	b.shows("play", "Play")
}

func testLazyStory(t *testing.T, b browser) {
	openStory(t, b, "lazy", "sbrk 64K")
	b.press(slices.Repeat([]string{kb.ArrowRight}, 10)...)
	b.shows("sharers", "Page 5 of process 2 maps the zero page", "page 3 of process 2, page 4 of process 2, page 5 of process 2")
	b.is(`[".frame.zeros", ".wires .chosen"].map((s) => document.querySelectorAll(s).length)`, "1,3")
	b.press(kb.End, kb.ArrowLeft, kb.ArrowLeft)
	b.shows("pages", "page 900")
	b.shows("legend", "1,040 reserved")
}

func testCowStory(t *testing.T, b browser) {
	file := openStory(t, b, "cow", "sbrk 16K")
	b.press("f", kb.ArrowDown)
	b.shows("sharers", "2 references: page 0 of process 2, page 0 of process ")
	shared := regexp.MustCompile(`frame 0x\w+`).FindString(b.text("sharers"))
	b.press("c")
	own := regexp.MustCompile(`frame 0x\w+`).FindString(b.text("sharers"))
	b.shows("sentence", shared+" was copied to "+own)
	b.shows("sharers", "1 reference")
	b.is(`[".page", ".frame.shared", ".frame.resident"].map((s) => document.querySelectorAll(s).length)`, "8,3,2")
	sameAsWhole(t, b, file, func(e trace.Event) bool { return e.Served == "copied" })
}

func testSwapStory(t *testing.T, b browser) {
	file := openStory(t, b, "swap", "sbrk 24K")
	const clock = `[...document.querySelectorAll(".place title")].map((t) => t.textContent) + " " + document.querySelector(".dial").ariaLabel`
	b.press("e")
	b.is(clock, "page 1 evicted,page 2 bit 0,page 3 bit 0 The hand is at position 0")
	b.press(kb.ArrowLeft, kb.ArrowLeft)
	b.is(clock, "page 1 bit 0,page 2 bit 1→0,page 3 bit 1 The hand is at position 1")
	b.shows("sentence", "heap page 2", "second chance")
	b.is(`document.querySelector(".dial").checkVisibility()`, "true")
	sameAsWhole(t, b, file, func(e trace.Event) bool { return e.Kind == "second-chance" })
}

func testLimitsStory(t *testing.T, b browser) {
	openStory(t, b, "limits", "limit 32K")
	b.press("r")
	b.shows("sentence", "ENOMEM")
	b.shows("legend", "limit 0x")
	b.press("r", "r")
	b.shows("sentence", "EAGAIN", "held by others")
	b.shows("totals", "MiB committed", "commit limit")
}

func testMachineClock(t *testing.T, b browser) {
	file := Write(t, "clock.jsonl", `{"format":"tidemark-trace","version":1,"frames":4,"slots":9000,"commit_limit":9004}
{"event":"exec","pid":2,"space":1,"path":"/p","changes":[{"op":"region","space":1,"addr":"0x1000","end":"0x4000","perm":"rw-"}]}
{"event":"fault","pid":2,"space":1,"addr":"0x1000","committed":3,"changes":[{"op":"frame","frame":4,"use":"private"},{"op":"entry","space":1,"addr":"0x1000","entry":"0x4007"}]}
{"event":"fault","pid":2,"space":1,"addr":"0x2000","committed":3,"changes":[{"op":"frame","frame":5,"use":"private"},{"op":"frame","frame":6,"use":"private"},{"op":"chance","frame":4},{"op":"hand","frame":5}]}
{"event":"evict","pid":2,"space":1,"addr":"0x2000","frame":5,"slot":0,"committed":3,"changes":[{"op":"entry","space":1,"addr":"0x2000","entry":"0x200"},{"op":"frame","frame":5,"use":"free"}]}
{"event":"end"}
`)
	b.open(pageOf(t, "--at", "eviction", file))
	b.shows("clock", "0x4\n1→0\n0x5\n0 ✕\n0x6\n?", "1 second chance, 1 victim", "may have set an accessed bit again")
	b.shows("axis", "16 KiB") // RAM is near the data, and the commit limit would flatten it
	b.open(pageOf(t, "--from", "4", file))
	b.shows("clock", "0x4\n1→0\n0x5\n0 ✕\n0x6\n?")
	b.is(`document.querySelector(".dial").ariaLabel`, "The hand is at frame 0x5")
}
