//go:build linux

package main

import (
	"slices"
	"strconv"
	"sync"
	"time"

	"mvdan.cc/sh/v3/syntax"
)

// The interpreter runs `command &` in a goroutine, and $! is a name such as
// "g1". So that `kill $!` works, each such statement is followed by a hidden one
// that waits for the next process to start, and gives it that name.

const announce = ours + "job"

type jobs struct {
	mu     sync.Mutex
	latest int // a process that has no name yet
	byName map[string]int
}

// announceJobs rewrites each `command &` below node as `{ reset; command & announce $!; }`.
func announceJobs(node syntax.Node) {
	var background []*syntax.Stmt
	syntax.Walk(node, func(n syntax.Node) bool {
		if statement, ok := n.(*syntax.Stmt); ok && statement.Background {
			background = append(background, statement)
		}
		return true
	})
	call := func(arg syntax.WordPart) *syntax.Stmt {
		name := &syntax.Word{Parts: []syntax.WordPart{&syntax.SglQuoted{Value: announce}}}
		return &syntax.Stmt{Cmd: &syntax.CallExpr{Args: []*syntax.Word{name, {Parts: []syntax.WordPart{arg}}}}}
	}
	for _, statement := range background {
		job := *statement
		reset := call(&syntax.SglQuoted{})
		giveName := call(&syntax.ParamExp{Short: true, Param: &syntax.Lit{Value: "!"}})
		*statement = syntax.Stmt{Cmd: &syntax.Block{Stmts: []*syntax.Stmt{reset, &job, giveName}}}
	}
}

func (j *jobs) started(pid int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.latest = pid
}

// name names the next process to start. A job may start none, so it gives up after a while. No name resets it.
func (j *jobs) name(name string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	const tries = 100
	for range tries {
		if name == "" || j.latest != 0 {
			break
		}
		j.mu.Unlock()
		time.Sleep(5 * time.Millisecond)
		j.mu.Lock()
	}
	if j.byName == nil {
		j.byName = map[string]int{}
	}
	j.byName[name] = j.latest
	j.latest = 0
}

// pids replaces the names of jobs among args.
func (j *jobs) pids(args []string) []string {
	j.mu.Lock()
	defer j.mu.Unlock()
	args = slices.Clone(args)
	for i, arg := range args {
		if pid := j.byName[arg]; pid != 0 && arg != "" {
			args[i] = strconv.Itoa(pid)
		}
	}
	return args
}
