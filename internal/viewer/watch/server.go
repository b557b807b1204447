// Package watch serves the viewer on loopback, and feeds it a trace while the machine writes that.
//
// It takes nothing from a browser. Other users of the host lack the token in its address,
// and a web site that points its own name at 127.0.0.1 fails the check of the Host header.
package watch

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"strings"
	"time"

	"tidemark/internal/viewer/view"
)

const (
	maxBrowsers  = 8                // each may hold a copy of the backlog
	idleTimeout  = 30 * time.Second // for a browser that neither asks nor reads
	closeTimeout = time.Second      // for the last events to reach the browsers
)

// A Server shows one run of one machine.
type Server struct {
	title    string
	host     string
	token    string
	backlog  *backlog
	browsers chan struct{} // holds a value for each browser being fed
	http     *http.Server
}

// Start serves on a port that the system chooses.
func Start(title string) (*Server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("cannot serve the page for --watch: %w", err)
	}
	s := &Server{
		title:    title,
		host:     listener.Addr().String(),
		token:    rand.Text(),
		backlog:  newBacklog(),
		browsers: make(chan struct{}, maxBrowsers),
	}
	s.http = &http.Server{
		Handler:           http.HandlerFunc(s.serve),
		ReadHeaderTimeout: idleTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          log.New(io.Discard, "", 0), // the terminal is the guest's
	}
	go s.http.Serve(listener)
	return s, nil
}

// URL returns the page's address.
func (s *Server) URL() string { return "http://" + s.host + "/" + s.token + "/" }

// Write takes the next bytes of the trace. It never waits for a browser.
func (s *Server) Write(p []byte) (int, error) { return s.backlog.Write(p) }

// Close tells the browsers that the machine has stopped, and stops serving.
func (s *Server) Close() {
	s.backlog.stop()
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	if err := s.http.Shutdown(ctx); err != nil {
		s.http.Close()
	}
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	token, name, hasSlash := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	hasToken := subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) == 1
	if r.Host != s.host || !hasToken || !hasSlash {
		http.Error(w, "Use the whole address that tidemark printed.", http.StatusForbidden)
		return
	}
	if r.Method != http.MethodGet {
		w.Header().Set("Allow", http.MethodGet)
		http.Error(w, "This page is read-only.", http.StatusMethodNotAllowed)
		return
	}

	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	switch name {
	case "":
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		io.WriteString(w, view.LivePage())
	case "feed":
		s.serveFeed(w, r)
	default:
		http.NotFound(w, r)
	}
}
