//go:build linux

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
)

// eachInput opens each file in turn. No files, or "-", is standard input.
func eachInput(names []string, use func(name string, f *os.File) error) error {
	if len(names) == 0 {
		return use("", os.Stdin)
	}
	return each(names, func(name string) error {
		if name == "-" {
			return use(name, os.Stdin)
		}
		f, err := os.Open(name)
		if err != nil {
			return err
		}
		defer f.Close()
		return use(name, f)
	})
}

// eachLine passes each line of f, with its newline, to use until use returns false. It flushes the output before each wait for
// input.
func eachLine(f *os.File, use func(line []byte) bool) error {
	in := bufio.NewReader(f)
	for {
		if in.Buffered() == 0 {
			if err := out.Flush(); err != nil {
				return err
			}
		}
		line, err := in.ReadBytes('\n')
		if len(line) > 0 {
			if more := use(line); !more {
				return nil
			}
		}
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func cat(args []string, _ options) error {
	return eachInput(args, func(_ string, f *os.File) error {
		_, err := io.Copy(os.Stdout, f)
		return err
	})
}

func echo(args []string, _ options) error {
	end := "\n"
	if len(args) > 0 && args[0] == "-n" {
		args = args[1:]
		end = ""
	}
	_, err := out.WriteString(strings.Join(args, " ") + end)
	return err
}

func grep(args []string, opts options) error {
	pattern := args[0]
	files := args[1:]
	if opts['F'] {
		pattern = regexp.QuoteMeta(pattern)
	}
	if opts['i'] {
		pattern = "(?i)" + pattern
	}
	re, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}

	total := 0
	err = eachInput(files, func(name string, f *os.File) error {
		prefix := ""
		if len(files) > 1 {
			prefix = name + ":"
		}
		matches, err := grepFile(f, re, prefix, opts)
		total += matches
		if opts['c'] {
			fmt.Fprintf(out, "%s%d\n", prefix, matches)
		}
		return err
	})
	if err != nil {
		return err
	}
	if total == 0 {
		return errQuietly
	}
	return nil
}

// grepFile prints each line of f that is selected, after prefix, and counts them.
func grepFile(f *os.File, re *regexp.Regexp, prefix string, opts options) (matches int, err error) {
	number := 0
	err = eachLine(f, func(line []byte) bool {
		number++
		line = bytes.TrimSuffix(line, []byte("\n"))
		selected := re.Match(line)
		if opts['v'] {
			selected = !selected
		}
		if !selected {
			return true
		}

		matches++
		switch {
		case opts['q']:
			return false // one is enough
		case opts['c']: // only the count is printed
		case opts['n']:
			fmt.Fprintf(out, "%s%d:%s\n", prefix, number, line)
		default:
			fmt.Fprintf(out, "%s%s\n", prefix, line)
		}
		return true
	})
	return matches, err
}

func wc(args []string, opts options) error {
	all := !opts['l'] && !opts['w'] && !opts['c']
	return eachInput(args, func(name string, f *os.File) error {
		var lines, words, length int
		err := eachLine(f, func(line []byte) bool {
			lines += bytes.Count(line, []byte("\n"))
			words += len(bytes.Fields(line))
			length += len(line)
			return true
		})

		var row []string
		if all || opts['l'] {
			row = append(row, strconv.Itoa(lines))
		}
		if all || opts['w'] {
			row = append(row, strconv.Itoa(words))
		}
		if all || opts['c'] {
			row = append(row, strconv.Itoa(length))
		}
		row = append(row, name)
		fmt.Fprintln(out, strings.TrimSpace(strings.Join(row, " ")))
		return err
	})
}
