module tidemark

go 1.26.4

require (
	github.com/creack/pty v1.1.24
	github.com/google/btree v1.1.3
	github.com/spf13/pflag v1.0.10
	github.com/usbarmory/tamago v1.26.5
	golang.org/x/sys v0.50.0
	golang.org/x/term v0.48.0
	golang.org/x/text v0.45.0
	mvdan.cc/sh/v3 v3.14.1
)

require (
	github.com/chromedp/chromedp v0.24.0
	github.com/peterh/liner v1.2.3
	go.yaml.in/yaml/v3 v3.0.6
	pgregory.net/rapid v1.3.0
)

require (
	github.com/chromedp/cdproto v0.160.1 // indirect
	github.com/clipperhouse/uax29/v2 v2.7.0 // indirect
	github.com/go-json-experiment/json v0.0.0-20260213210345-44df1a37e875 // indirect
	github.com/mattn/go-runewidth v0.0.31 // indirect
)
