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
	_ "tidemark/user/internal/lean" // keeps Go's heap small, and exits without a stack trace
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

// column runs the scenarios in a new process, because the initial break depends on the dialect. It returns one table cell for
// each scenario.
func column(dialect string) []string {
	must.Do(libc.SetDialect(dialect))
	child := exec.Command("/proc/self/exe", oneColumn)
	child.Stderr = os.Stderr
	output := must.Get(child.Output())
	return strings.Split(strings.TrimSpace(string(output)), "\n")
}

func printTable() {
	heading := ""
	var rows []string
	for _, s := range scenarios {
		rows = append(rows, s.name)
	}
	for _, dialect := range abi.Dialects {
		heading += "\t" + dialect
		for i, cell := range column(dialect) {
			rows[i] += "\t" + cell
		}
	}

	const gap = 2 // spaces between columns
	table := tabwriter.NewWriter(os.Stdout, 0, 0, gap, ' ', 0)
	fmt.Fprintln(table, heading)
	fmt.Fprintln(table, strings.Join(rows, "\n"))
	must.Do(table.Flush())
	fmt.Println("\n\"ignored\" is a refusal that the dialect reports as success.")
}
