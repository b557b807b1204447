package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/pflag"

	"tidemark/internal/view"
	"tidemark/trace"
)

func defineView(flags *pflag.FlagSet) action {
	output := flags.StringP("output", "o", "", "write the page to `PAGE.html` (default: beside the trace)")
	open := flags.Bool("open", false, "open it in a browser, if there is one")
	return func(_ context.Context, args []string) error {
		if len(args) != 1 {
			return errors.New("usage: tidemark view [-o PAGE.html] TRACE")
		}
		name := args[0]
		page := *output
		if page == "" {
			page = strings.TrimSuffix(name, filepath.Ext(name)) + ".html"
		}
		if err := writePage(name, page); err != nil {
			return err
		}
		fmt.Println(page)
		if *open {
			if started := openInBrowser(page); !started {
				complain("found no browser to start: open that file in one")
			}
		}
		return nil
	}
}

func writePage(name, page string) error {
	f, err := os.Open(name)
	if err != nil {
		return err
	}
	defer f.Close()
	source, _ := f.Stat() // SameFile is false without either
	old, _ := os.Stat(page)
	if os.SameFile(source, old) {
		return fmt.Errorf("the page would overwrite the trace, %s: choose another name with -o", name)
	}
	t, err := trace.Read(f)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if t.Cut {
		complain(fmt.Sprintf("%s was cut off: the page shows the %d events before the cut", name, len(t.Events)))
	}
	var text bytes.Buffer
	if err := view.Write(&text, filepath.Base(name), t); err != nil {
		return err
	}
	return os.WriteFile(page, text.Bytes(), 0o644)
}

// openInBrowser reports whether it could start one.
func openInBrowser(page string) bool {
	opener := "xdg-open"
	hasDesktop := os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != ""
	if runtime.GOOS == "darwin" {
		opener = "open"
		hasDesktop = true
	}
	if !hasDesktop {
		return false
	}
	err := exec.Command(opener, page).Start()
	return err == nil
}
