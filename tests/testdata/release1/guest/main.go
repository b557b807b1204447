//go:build linux

// Guest uses every function of libc and malloc, and prints "ok". With the
// argument "terminal" it prints the terminal's size, and again when that changes.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"syscall"
	"time"
	"unsafe"

	"tidemark/user/libc"
	"tidemark/user/malloc"
)

const (
	page      = 4096
	mib       = 1 << 20
	unlimited = ^uint64(0)
)

func main() {
	log.SetFlags(log.Lshortfile)
	if len(os.Args) > 1 && os.Args[1] == "terminal" {
		watchTerminal()
		return
	}
	start := currentBreak()
	growAndShrink(start)
	refusals(start)
	allocate()
	dialects()
	fmt.Println("ok")
}

func check(ok bool, seen ...any) {
	if !ok {
		_ = log.Output(2, fmt.Sprintln("failed:", seen))
		os.Exit(1)
	}
}

func currentBreak() uintptr {
	now, err := libc.Sbrk(0)
	check(err == nil, err)
	return now
}

func limitData(soft uint64) {
	err := syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: soft, Max: unlimited})
	check(err == nil, err)
}

// growAndShrink touches three pages, which the test looks for in the trace.
func growAndShrink(start uintptr) {
	old, err := libc.Sbrk(mib)
	check(err == nil && old == start && currentBreak() == start+mib, old, err)
	firstPage := (start + page - 1) / page * page
	for i := range uintptr(3) {
		*malloc.Word(firstPage + i*page) = i + 1
	}
	check(*malloc.Word(firstPage + page) == 2 && *malloc.Word(firstPage + 8) == 0)

	r, err := libc.Brk(start)
	check(r == 0 && err == nil && currentBreak() == start, r, err)
}

func refusals(start uintptr) {
	check(libc.LastRefusal() == nil, libc.LastRefusal())
	r, err := libc.Brk(start - 1)
	why := refusedWith(err, syscall.EINVAL, libc.BelowStart)
	check(r == -1 && why.Asked == uint64(start-1) && why.Allowed == uint64(start), r, why)

	limitData(mib)
	check(libc.MaxBreak() == start+mib, libc.MaxBreak())
	old, err := libc.Sbrk(mib + 1)
	why = refusedWith(err, syscall.ENOMEM, libc.DataLimit)
	check(old == libc.Failed && why.Asked == mib+1 && why.Allowed == mib, old, why)
	limitData(unlimited)

	_, err = libc.Sbrk(100 << 30)
	refusedWith(err, syscall.EAGAIN, libc.SwapTooSmall)
	_, err = libc.Sbrk(2 << 40)
	refusedWith(err, syscall.ENOMEM, libc.TooLarge)
	check(currentBreak() == start)
}

func refusedWith(err error, errno syscall.Errno, cause libc.Cause) libc.Error {
	var why *libc.Error
	check(errors.As(err, &why) && errors.Is(err, errno), err, errno)
	check(why.Errno == errno && why.Cause == cause && why.Error() != "", why, cause)
	check(*libc.LastRefusal() == *why, libc.LastRefusal(), why)
	return *why
}

func allocate() {
	before := currentBreak()
	heap := malloc.New(libc.Sbrk)
	text := []byte("a block's bytes go where it goes")
	p, err := heap.Malloc(uintptr(len(text)))
	check(err == nil && uintptr(p)%malloc.Align == 0, p, err)
	copy(malloc.Bytes(p, uintptr(len(text))), text)
	other, err := heap.Malloc(0)
	check(err == nil && other != p, other, err)

	p, err = heap.Realloc(p, 4*mib)
	check(err == nil && bytes.HasPrefix(malloc.Bytes(p, 4*mib), text), err)
	check(currentBreak() > before+4*mib)
	_, err = heap.Malloc(malloc.MaxSize + 1)
	check(errors.Is(err, malloc.ErrTooLarge), err)
	_, err = heap.Malloc(100 << 30)
	check(errors.Is(err, syscall.EAGAIN), err)

	heap.Free(nil)
	heap.Free(other)
	heap.Free(p)
	check(currentBreak() <= before+malloc.KeepAtMost+page)
}

func dialects() {
	check(libc.Dialect() == "native", libc.Dialect())
	check(errors.Is(libc.SetDialect("vms"), syscall.EINVAL))
	for _, name := range []string{"linux", "freebsd", "hpux", "hpux500", "native", "solaris"} {
		err := libc.SetDialect(name)
		check(err == nil && libc.Dialect() == name, name, err)
	}
	old, err := libc.Sbrk(1)
	check(err == nil && currentBreak() == old+8, err)
}

type window struct{ rows, columns, width, height uint16 }

func terminalSize() window {
	var w window
	_, _, errno := syscall.Syscall(syscall.SYS_IOCTL, 0, syscall.TIOCGWINSZ, uintptr(unsafe.Pointer(&w)))
	check(errno == 0, errno)
	return w
}

func watchTerminal() {
	first := terminalSize()
	fmt.Println(first.rows, first.columns)
	for terminalSize() == first {
		time.Sleep(time.Millisecond)
	}
	second := terminalSize()
	fmt.Println(second.rows, second.columns)
}
