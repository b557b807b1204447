package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	rtdebug "runtime/debug"
	"strings"

	"github.com/spf13/pflag"

	"tidemark/internal/launch"
	"tidemark/internal/viewer/view"
	"tidemark/trace"
	"tidemark/user/size"
)

// viewMemory is the soft limit for Go's garbage collector. Without it, garbage would double the heap.
const viewMemory = 120 * size.MiB

func defineView(flags *pflag.FlagSet) action {
	var options view.Options
	output := flags.StringP("output", "o", "", "write the page to `PAGE.html` (default: beside the trace)")
	open := flags.Bool("open", false, "open the page in a browser, if one is available")
	flags.StringVar(&options.Show, "show", "program", "step through these `EVENTS`: all, program (no start-up) or heap (only heap events)")
	flags.StringVar(&options.At, "at", "", "open at the first event of a `KIND`: "+strings.Join(view.Landmarks, ", "))
	flags.IntVar(&options.From, "from", 1, "begin at event `N`, with memory as it was then")
	flags.IntVar(&options.To, "to", 0, fmt.Sprintf("end at event `N`; a page holds at most %d events", view.MaxEvents))

	return func(ctx context.Context, args []string) error {
		if len(args) != 1 {
			return errors.New("usage: tidemark view [-o PAGE.html] TRACE")
		}
		if err := options.Check(); err != nil {
			return err
		}
		name := args[0]
		page := *output
		if page == "" {
			page = strings.TrimSuffix(name, filepath.Ext(name)) + ".html"
		}
		options.Title = filepath.Base(name)
		rtdebug.SetMemoryLimit(viewMemory)
		if err := writePage(ctx, name, page, options); err != nil {
			return err
		}
		fmt.Println(page)
		if *open {
			if started := openInBrowser(page); !started {
				complain("cannot start a browser: open that file yourself")
			}
		}
		return nil
	}
}

func writePage(ctx context.Context, name, page string, options view.Options) error {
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
	if source != nil && source.Mode().IsRegular() { // a pipe cannot be read twice
		options.Total, err = countEvents(f)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	if options.TooLong() {
		last := options.From + view.MaxEvents - 1
		complain(fmt.Sprintf("%s has %d events, and a page holds %d. %s", name, options.Total, view.MaxEvents, offerRange(name, options, last)))
	}

	var text bytes.Buffer // a page's size is bounded, and this way a damaged trace writes nothing
	held, err := view.Write(ctx, &text, f, options)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if held.Cut {
		complain(fmt.Sprintf("%s was cut off: the page shows the %d events before the cut", name, held.Events))
	}
	toldAlready := options.TooLong() && held.Events == view.MaxEvents
	if held.Full && !toldAlready {
		last := options.From + held.Events - 1
		complain(fmt.Sprintf("a page holds %d events or %d changes. %s", view.MaxEvents, view.MaxChanges, offerRange(name, options, last)))
	}
	return replaceFile(page, text.Bytes())
}

// countEvents leaves f at its start.
func countEvents(f *os.File) (int, error) {
	n, err := trace.Count(f)
	if err != nil {
		return 0, err
	}
	_, err = f.Seek(0, io.SeekStart)
	return n, err
}

// offerRange tells how to see what comes after a page that ends at event last.
func offerRange(name string, options view.Options, last int) string {
	end := last + view.MaxEvents
	if options.Total > last {
		end = min(end, options.Total)
	}
	command := launch.ShellLine("tidemark", "view", "--from", fmt.Sprint(last+1), "--to", fmt.Sprint(end), name)
	return fmt.Sprintf("This page shows events %d to %d. For the next part, run: %s", options.From, last, command)
}

// openInBrowser reports whether it could start a browser.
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
