package view

import (
	"embed"
	"encoding/base64"
	"encoding/json"
	"io/fs"
	"path"
	"strings"
)

//go:embed web/*.html web/*.css web/*.js
var web embed.FS

// LivePage returns a page with no trace in it, which fetches its feed from "feed" beside its own address.
func LivePage() string {
	before, after := frame("'self'")
	return before + after
}

// frame returns the page's text on each side of its trace. The page may connect only to the given CSP source.
func frame(connect string) (before, after string) {
	fill := strings.NewReplacer("/*STYLE*/", styles(), "/*MODULES*/", importMap(), "/*CONNECT*/", connect)
	before, after, _ = strings.Cut(fill.Replace(asset("web/page.html")), "<!--TRACE-->")
	return before, after
}

func styles() string {
	names, _ := fs.Glob(web, "web/*.css") // the pattern is valid
	var all strings.Builder
	for _, name := range names {
		all.WriteString(asset(name))
	}
	return all.String()
}

// importMap carries each script as a data URL, so that they are real modules and yet need no bundler.
func importMap() string {
	names, _ := fs.Glob(web, "web/*.js") // the pattern is valid
	imports := map[string]string{}
	for _, name := range names {
		module := "view/" + path.Base(name)
		source := asset(name) + "//# sourceURL=" + module // for the browser's debugger
		imports[module] = "data:text/javascript;base64," + base64.StdEncoding.EncodeToString([]byte(source))
	}
	text, _ := json.Marshal(map[string]any{"imports": imports}) // strings always encode
	return string(text)
}

func asset(name string) string {
	text, err := web.ReadFile(name)
	if err != nil {
		panic(err) // it was embedded
	}
	return string(text)
}
