//go:build slow

package viewer

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	. "tidemark/tests/harness"
)

// A browser is headless Chromium, showing one page.
type browser struct {
	testing.TB
	ctx context.Context
}

func openPage(t testing.TB, page string) browser {
	b := startBrowser(t)
	b.open(page)
	return b
}

func startBrowser(t testing.TB) browser {
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.WindowSize(1400, 800), chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); stop(); cancel() })
	return browser{t, ctx}
}

// open serves the page on loopback. Ubuntu's Chromium is a snap with a /tmp of its own, and could not open the file.
func (b browser) open(page string) {
	b.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, page) }))
	b.Cleanup(server.Close)
	b.visit(server.URL + "/page")
}

func (b browser) visit(url string) {
	b.Helper()
	b.do(chromedp.Navigate(url), chromedp.WaitReady("body[data-ready]"))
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
	Contains(b, b.eval(fmt.Sprintf("document.getElementById(%q).innerText", id)), wants...)
}

// waitFor returns when an element has some text, which a live page gets in its own time.
func (b browser) waitFor(id, want string) {
	b.Helper()
	for !strings.Contains(b.text(id), want) {
		time.Sleep(20 * time.Millisecond) // the browser's own deadline ends a wait that is in vain
	}
}

func (b browser) text(id string) string {
	b.Helper()
	return b.eval(fmt.Sprintf("document.getElementById(%q).innerText", id))
}

func (b browser) is(js, want string) {
	b.Helper()
	if got := b.eval(js); got != want {
		b.Errorf("%s is %q; want %q", js, got, want)
	}
}

func (b browser) press(keys ...string) {
	b.Helper()
	for _, key := range keys {
		b.do(chromedp.KeyEvent(key))
	}
}

// goTo shows the event with the given index in the trace, as PAGE.html#N does.
func (b browser) goTo(index int) {
	b.Helper()
	b.eval(fmt.Sprintf(`(history.replaceState(null, "", "#%d"), dispatchEvent(new Event("hashchange")))`, index+1))
}

func (b browser) resize(width, height int64) {
	b.Helper()
	b.do(chromedp.EmulateViewport(width, height))
}

// pageOf runs `tidemark view`, and returns the page's name.
func pageOf(t testing.TB, args ...string) string {
	t.Helper()
	r := Tidemark(t, append([]string{"view"}, args...)...)
	if r.Status != 0 {
		t.Fatal(r)
	}
	return strings.TrimSpace(r.Stdout)
}
