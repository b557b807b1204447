// Package view turns a trace into one web page that needs nothing else.
package view

import (
	"compress/gzip"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"io"
	"strings"

	"tidemark/trace"
)

var (
	//go:embed page.html
	page string
	//go:embed style.css
	style string
	//go:embed model.js
	model string
	//go:embed explain.js
	explain string
	//go:embed draw.js
	draw string
	//go:embed main.js
	start string
)

// Write writes the page for t. Nothing from the guest becomes markup: the trace
// goes in as compressed JSON in base64, and the scripts only ever set text.
func Write(w io.Writer, title string, t *trace.Trace) error {
	script := model + explain + draw + start
	filled := strings.NewReplacer("/*STYLE*/", style, "/*SCRIPT*/", script).Replace(page)
	before, after, _ := strings.Cut(filled, "<!--TRACE-->")
	if _, err := io.WriteString(w, before); err != nil {
		return err
	}
	data := map[string]any{"title": title, "header": t.Header, "events": t.Events, "cut": t.Cut}
	if err := writePacked(w, data); err != nil {
		return err
	}
	_, err := io.WriteString(w, after)
	return err
}

// writePacked writes data as JSON, compressed, in base64.
func writePacked(w io.Writer, data any) error {
	text := base64.NewEncoder(base64.StdEncoding, w)
	packed, _ := gzip.NewWriterLevel(text, gzip.BestSpeed) // the level is valid
	if err := json.NewEncoder(packed).Encode(data); err != nil {
		return err
	}
	if err := packed.Close(); err != nil {
		return err
	}
	return text.Close()
}
