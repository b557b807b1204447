//go:build linux

package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

func head(args []string, _ options) error {
	count, files := splitCount(args)
	lines, err := strconv.ParseUint(count, 10, 64)
	if err != nil {
		return fmt.Errorf("%q is not a number of lines", count)
	}
	return eachInput(files, func(_ string, f *os.File) error {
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

func tail(args []string, _ options) error {
	count, files := splitCount(args)
	digits, fromStart := strings.CutPrefix(count, "+")
	lines, err := strconv.ParseUint(digits, 10, 64)
	if err != nil {
		return fmt.Errorf("%q is not a number of lines", count)
	}
	return eachInput(files, func(_ string, f *os.File) error {
		if fromStart {
			return printFrom(f, lines)
		}
		return printLast(f, lines)
	})
}

// printFrom counts the first line as 1.
func printFrom(f *os.File, first uint64) error {
	var number uint64
	return eachLine(f, func(line []byte) bool {
		number++
		if number >= first {
			fmt.Fprintf(out, "%s", line)
		}
		return true
	})
}

func printLast(f *os.File, count uint64) error {
	var kept [][]byte
	err := eachLine(f, func(line []byte) bool {
		kept = append(kept, line)
		if uint64(len(kept)) > count {
			kept = kept[1:]
		}
		return true
	})
	for _, line := range kept {
		fmt.Fprintf(out, "%s", line)
	}
	return err
}

// splitCount takes "-n 5", "-n5" or "-5" from the front of the arguments.
func splitCount(args []string) (count string, files []string) {
	const usual = "10"
	if len(args) == 0 {
		return usual, nil
	}
	first := args[0]
	if first == "-n" && len(args) > 1 {
		return args[1], args[2:]
	}
	option, isOption := strings.CutPrefix(first, "-")
	if isOption && option != "" {
		return strings.TrimPrefix(option, "n"), args[1:]
	}
	return usual, args
}
