module tidemark

go 1.26.4

require (
	github.com/google/btree v1.1.3 // indirect
	github.com/spf13/pflag v1.0.10 // indirect
	github.com/usbarmory/tamago v1.26.5 // indirect
	golang.org/x/sys v0.50.0 // indirect
	golang.org/x/term v0.48.0 // indirect
	golang.org/x/text v0.45.0 // indirect
	mvdan.cc/sh/v3 v3.14.1 // indirect
	pgregory.net/rapid v1.3.0 // indirect
)
