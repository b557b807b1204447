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

// eachLine passes f's lines, with their ends, to use until it returns false. Output goes out before each wait for input.
func eachLine(f *os.File, use func(line []byte) bool) error {
	for in := bufio.NewReader(f); ; {
		if in.Buffered() == 0 {
			if err := out.Flush(); err != nil {
				return err
			}
		}
		line, err := in.ReadBytes('\n')
		if len(line) > 0 && !use(line) || err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func cat(args []string, _ func(rune) bool) error {
	return eachInput(args, func(_ string, f *os.File) error {
		_, err := io.Copy(os.Stdout, f)
		return err
	})
}

func echo(args []string, _ func(rune) bool) error {
	end := "\n"
	if len(args) > 0 && args[0] == "-n" {
		args = args[1:]
		end = ""
	}
	_, err := out.WriteString(strings.Join(args, " ") + end)
	return err
}

func grep(args []string, has func(rune) bool) error {
	pattern := args[0]
	files := args[1:]
	if has('F') {
		pattern = regexp.QuoteMeta(pattern)
	}
	if has('i') {
		pattern = "(?i)" + pattern
	}
	re, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	found := false
	err = eachInput(files, func(name string, f *os.File) error {
		prefix := ""
		number := 0
		matches := 0
		if len(files) > 1 {
			prefix = name + ":"
		}
		err := eachLine(f, func(line []byte) bool {
			line = bytes.TrimSuffix(line, []byte("\n"))
			number++
			if re.Match(line) == has('v') {
				return true
			}
			found = true
			matches = matches + 1
			switch {
			case has('c') || has('q'):
			case has('n'):
				fmt.Fprintf(out, "%s%d:%s\n", prefix, number, line)
			default:
				fmt.Fprintf(out, "%s%s\n", prefix, line)
			}
			return !has('q')
		})
		if has('c') {
			fmt.Fprintf(out, "%s%d\n", prefix, matches)
		}
		return err
	})
	if err == nil && !found {
		return errQuietly
	}
	return err
}

func head(args []string, _ func(rune) bool) error {
	count := "10"
	if len(args) > 1 && args[0] == "-n" {
		count = args[1]
		args = args[2:]
	} else if len(args) > 0 && len(args[0]) > 1 && args[0][0] == '-' {
		count = strings.TrimPrefix(args[0][1:], "n")
		args = args[1:]
	}
	lines, err := strconv.ParseUint(count, 10, 64)
	if err != nil {
		return fmt.Errorf("%q is not a number of lines", count)
	}
	return eachInput(args, func(_ string, f *os.File) error {
		left := lines
		return eachLine(f, func(line []byte) bool {
			if left > 0 {
				fmt.Fprintf(out, "%s", line)
				left--
			}
			return left > 0
		})
	})
}

func wc(args []string, has func(rune) bool) error {
	all := !has('l') && !has('w') && !has('c')
	return eachInput(args, func(name string, f *os.File) error {
		var counts [3]int
		err := eachLine(f, func(line []byte) bool {
			counts = [3]int{counts[0] + bytes.Count(line, []byte("\n")), counts[1] + len(bytes.Fields(line)), counts[2] + len(line)}
			return true
		})
		var row []string
		for i, option := range "lwc" {
			if all || has(option) {
				row = append(row, strconv.Itoa(counts[i]))
			}
		}
		fmt.Fprintln(out, strings.TrimSpace(strings.Join(append(row, name), " ")))
		return err
	})
}
