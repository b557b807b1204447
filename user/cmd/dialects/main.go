//go:build linux

// Dialects runs each scenario of docs/brk.md in each dialect, and prints what happened.
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"strings"
	"text/tabwriter"

	"tidemark/abi"
	"tidemark/user/internal/must"
	"tidemark/user/libc"
)

const oneColumn = "--column"

func main() {
	log.SetFlags(0)
	log.SetPrefix("dialects: ")
	switch {
	case len(os.Args) == 2 && os.Args[1] == oneColumn:
		runScenarios()
	case len(os.Args) == 1:
		printTable()
	default:
		log.Fatal("takes no arguments. To run a program in a dialect, see `dialect`")
	}
}

// printTable gives each dialect a new process, so that each has its own first break.
func printTable() {
	rows := make([]string, 1+len(scenarios))
	for i, s := range scenarios {
		rows[1+i] = s.name
	}
	for _, name := range abi.Dialects {
		must.Do(libc.SetDialect(name))
		child := exec.Command("/proc/self/exe", oneColumn)
		child.Stderr = os.Stderr
		cells, err := child.Output()
		must.Do(err)
		for i, cell := range strings.Split(name+"\n"+strings.TrimSpace(string(cells)), "\n") {
			rows[i] += "\t" + cell
		}
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.Join(rows, "\n"))
	must.Do(table.Flush())
	fmt.Println("\n\"ignored\" is a refusal that the dialect reports as success.")
}
