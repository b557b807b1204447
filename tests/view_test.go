package tests

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"tidemark/kerneltest"
	"tidemark/trace"
)

// A browser is headless Chromium, showing one page.
type browser struct {
	testing.TB
	ctx context.Context
}

func openPage(t testing.TB, page string) browser {
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.WindowSize(1400, 800), chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); stop(); cancel() })
	b := browser{t, ctx}
	b.open(page)
	return b
}

// open serves the page on loopback. Ubuntu's Chromium is a snap with a /tmp of its own, and could not open the file.
func (b browser) open(page string) {
	b.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, page) }))
	b.Cleanup(server.Close)
	b.do(chromedp.Navigate(server.URL+"/page"), chromedp.WaitReady("body[data-ready]"))
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

func (b browser) eval(js string) string {
	b.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+js+")"))
	if err != nil {
		b.Fatal(err)
	}
	return result
}

func (b browser) shows(id string, wants ...string) {
	b.Helper()
	contains(b, b.eval(fmt.Sprintf("$(%q).innerText", id)), wants...)
}

func (b browser) slideTo(index int) {
	b.Helper()
	b.eval(fmt.Sprintf(`($("slider").value = %d, $("slider").dispatchEvent(new Event("input")))`, index))
}

func TestTraceAndItsPage(t *testing.T) {
	t.Parallel()
	const hostile = `<img src=x onerror="document.title='broken'">`
	file := filepath.Join(t.TempDir(), "story.jsonl")
	if r := tidemark(t, "run", "--trace", file, write(t, hostile, read(t, cProgram(t, "guest/story")))); r.Status != 0 || r.Stderr != "" {
		t.Fatal(r)
	}
	tr, err := trace.Read(strings.NewReader(read(t, file)))
	if err != nil {
		t.Fatal(err)
	}
	at := func(match func(e trace.Event) bool) int { return slices.IndexFunc(tr.Events, match) }
	refusal, evict := at(func(e trace.Event) bool { return e.Cause == "data-limit" }), at(func(e trace.Event) bool { return e.Kind == "evict" })
	base := tr.Events[evict].Addr
	var story []string
	for _, e := range tr.Events[refusal:] {
		if e.Kind != "fault" && e.Kind != "call" || e.Addr >= base && e.Addr < base+8*page {
			story = append(story, fmt.Sprint(e.PID, ":", e.Kind, e.Served))
		}
	}
	if got, want := strings.Join(story, " "), strings.Repeat("2:faultzero-filled ", 4)+"2:evict 2:fork 3:faultcopied 3:bad-fault 3:exit 2:faultswapped-in 2:exit 0:end"; got != want {
		t.Errorf("the trace tells of\n%s; want\n%s", got, want)
	}

	b := openPage(t, strings.TrimSpace(tidemark(t, "view", file).Stdout))
	b.slideTo(at(func(e trace.Event) bool { return e.Served == "zero-filled" && e.Addr%page != 0 }))
	b.shows("walk", ": writable") // until a page is chosen, the walk is of the event's own address
	b.slideTo(refusal)
	b.shows("sentence", hostile+" (process 2) asked for the break", "refused with ENOMEM", "over the data limit, 1048576")
	b.shows("regions", "▼ limit", "▼ break", "[heap]", "[stack]", hostile)
	if got := b.eval(`[document.images.length, document.title, $("cut").hidden]`); got != "0,story.jsonl – Tidemark,true" {
		t.Errorf("images, title and whether the warning is hidden: %s", got)
	}

	b.slideTo(at(func(e trace.Event) bool { return e.Kind == "fork" }))
	b.shows("legend", "1 swapped")
	b.shows("frames", "shared since a fork", "page tables")
	b.shows("swap", "1 of 131,072 slots")
	cell := func(i trace.Hex) string { return fmt.Sprintf(`#pages [title^="%v,"]`, base+i*page) }
	if got := b.eval(fmt.Sprintf("[%q, %q, %q].map((s) => document.querySelector(s).textContent)", cell(0), cell(1), cell(5))); got != "▽,◆,·" {
		t.Errorf("a swapped, a shared and a reserved page look like %s", got)
	}
	b.do(chromedp.Click(cell(1)))
	b.shows("walk", "PML4", "leads to frame", "read-only, no-execute", fmt.Sprintf("\t%d\t", (base>>12+1)%512))
	b.slideTo(evict) // backwards
	b.shows("walk", ": writable")
	b.do(chromedp.KeyEvent(kb.ArrowLeft))
	b.shows("legend", "0 swapped")
	b.do(chromedp.KeyEvent(kb.ArrowRight))
	b.shows("sentence", "It is now in swap slot 0")
	b.slideTo(len(tr.Events))
	b.shows("frames", fmt.Sprintf("free\n%d,%03d", tr.Frames/1000, tr.Frames%1000))

	whole := read(t, file)
	r := tidemark(t, "view", write(t, "cut.jsonl", whole[:len(whole)/2]))
	contains(t, r.Stderr, "was cut off")
	b.open(strings.TrimSpace(r.Stdout))
	b.shows("cut", "This trace was cut off")
	contains(t, tidemark(t, "view", "-o", file+".html", busybox(t)).String(), "status 125", "not a Tidemark trace")
	contains(t, tidemark(t, "view", "-o", file, file).String(), "status 125", "would overwrite the trace")
}

// BenchmarkViewer times the page of a trace of over 200,000 events.
func BenchmarkViewer(b *testing.B) {
	file, _ := os.Create(filepath.Join(b.TempDir(), "long.jsonl"))
	defer file.Close()
	kerneltest.Run(b, machine{Mem: 128, TraceTo: file}, cProgram(b, "guest/fill"), "300")
	page, start := strings.TrimSpace(tidemark(b, "view", file.Name()).Stdout), time.Now()
	view := openPage(b, page)
	opening := time.Since(start)
	var events int
	fmt.Sscan(view.eval(`$("slider").max`), &events)
	for i := 0; b.Loop(); i++ {
		view.slideTo(i * 77_777 % events)
	}
	b.ReportMetric(float64(events), "events")
	b.ReportMetric(opening.Seconds(), "s/open")
}
