package watch

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
)

const header = `{"format":"tidemark-trace","version":1,"frames":8}` + "\n"

func start(t *testing.T) *Server {
	s, err := Start("test")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.http.Close() })
	io.WriteString(s, header)
	return s
}

func ask(t *testing.T, method, url, host string) *http.Response {
	request, _ := http.NewRequest(method, url, nil)
	request.Host = host
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { response.Body.Close() })
	return response
}

func TestAnswersOnlyItsOwnAddress(t *testing.T) {
	s := start(t)
	root := "http://" + s.host + "/"
	for _, test := range []struct {
		method, url, host string
		want              int
	}{
		{method: "GET", url: s.URL(), want: http.StatusOK},
		{method: "GET", url: s.URL() + "feed", want: http.StatusOK},
		{method: "GET", url: s.URL() + "other", want: http.StatusNotFound},
		{method: "GET", url: s.URL(), host: "other.test", want: http.StatusForbidden},
		{method: "GET", url: root, want: http.StatusForbidden},
		{method: "GET", url: root + "wrong/feed", want: http.StatusForbidden},
		{method: "POST", url: s.URL() + "feed", want: http.StatusMethodNotAllowed},
	} {
		if got := ask(t, test.method, test.url, test.host).StatusCode; got != test.want {
			t.Errorf("%+v: got %d", test, got)
		}
	}
}

func TestALateBrowserStartsFromTheTrueState(t *testing.T) {
	s := start(t)
	io.WriteString(s, `{"event":"exec","pid":2,"path":"/bin/p","changes":[{"op":"fr`) // a write may end anywhere
	io.WriteString(s, `ame","frame":3,"use":"private"}]}`+"\n")
	io.WriteString(s, strings.Repeat(`{"event":"fault"}`+"\n", keptEvents))
	s.backlog.stop()

	body, _ := io.ReadAll(ask(t, "GET", s.URL()+"feed", "").Body)
	for want, times := range map[string]int{
		`"first":2,`: 1,
		`"name":"p"`: 1,
		`{"state":[{"op":"frame","frame":3,"use":"private"}]}`: 1,
		`{"event":`: keptEvents,
		`{"stop":`:  1,
	} {
		if got := strings.Count(string(body), want); got != times {
			t.Errorf("the feed has %s %d times; want %d", want, got, times)
		}
	}
}

func TestBrowsersThatNeverReadHoldNothingUp(t *testing.T) {
	s := start(t)
	for range maxBrowsers {
		ask(t, "GET", s.URL()+"feed", "")
	}
	if got := ask(t, "GET", s.URL()+"feed", "").StatusCode; got != http.StatusServiceUnavailable {
		t.Errorf("one browser too many got %d", got)
	}
	line := fmt.Sprintf(`{"event":"note","text":%q}`+"\n", strings.Repeat("x", keptBytes/16))
	for range 48 { // more than a socket's buffers hold
		if _, err := io.WriteString(s, line); err != nil {
			t.Fatal(err)
		}
	}
	if held := len(s.backlog.since(nothingSeen).lines) * len(line); held > keptBytes {
		t.Errorf("the backlog holds %d bytes", held)
	}
	s.Close()
}

func TestAFullPageIsToldToBeginAgain(t *testing.T) {
	f := follower{events: pageEvents - 1}
	oneMore := update{lines: [][]byte{[]byte("{}\n")}, seen: 5}
	for _, want := range []int{5, nothingSeen} {
		if err := f.send(io.Discard, oneMore); err != nil || f.seen != want {
			t.Errorf("with %d events, the page has seen %d, %v; want %d", f.events, f.seen, err, want)
		}
	}
}
