package proctest

import (
	"reflect"
	"testing"
	"time"
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// A Program is one thread, seen from user mode.
type Program struct {
	Regs      *abi.Regs
	Args, Env []string // as the main function found them on its stack

	t      testing.TB
	system *System
	thread *proc.Thread

	resume  func() (struct{}, bool)
	suspend func(struct{}) bool
	stop    func()
}

// Call makes a system call. An argument is a number, or nil for NULL, or something that C passes by its address:
// a string, a slice or a pointer. Such a thing is copied to the program's stack, and back again after the call.
func (p *Program) Call(number int, args ...any) (int, error) {
	sp := p.Regs.SP
	var words [6]uint64
	for i, arg := range args {
		words[i] = p.pass(arg)
	}
	result := p.syscall(number, words)
	for i, arg := range args {
		p.load(mm.Addr(words[i]), memoryOf(arg))
	}
	p.Regs.SP = sp
	if result < 0 {
		return -1, abi.Errno(-result)
	}
	return result, nil
}

// Must makes a system call that must succeed.
func (p *Program) Must(number int, args ...any) int {
	p.t.Helper()
	result, err := p.Call(number, args...)
	if err != nil {
		p.t.Fatalf("system call %d failed with <%v>; want it to succeed", number, err)
	}
	return result
}

// Fails makes a system call that must fail with want.
func (p *Program) Fails(want abi.Errno, number int, args ...any) {
	p.t.Helper()
	result, err := p.Call(number, args...)
	if err != want {
		p.t.Errorf("system call %d returned %d with the error <%v>; want %s", number, result, err, want.Name())
	}
}

// syscall is the SYSCALL instruction. The kernel restarts a system call by moving IP back to it.
func (p *Program) syscall(number int, words [6]uint64) int {
	const instructionLength = 2
	r := p.Regs
	r.AX = uint64(number)
	r.DI = words[0]
	r.SI = words[1]
	r.DX = words[2]
	r.R10 = words[3]
	r.R8 = words[4]
	r.R9 = words[5]
	r.IP = syscallIP
	for r.IP == syscallIP {
		r.IP += instructionLength
		p.Trap(proc.SyscallVector)
	}
	r.IP = ordinaryIP
	return int(r.AX)
}

// pass returns what a register holds for arg.
func (p *Program) pass(arg any) uint64 {
	switch v := reflect.ValueOf(arg); {
	case arg == nil:
		return 0
	case v.CanInt():
		return uint64(v.Int())
	case v.CanUint():
		return v.Uint()
	case v.Kind() == reflect.String:
		return p.push([]byte(v.String() + "\x00"))
	case v.Kind() == reflect.Pointer || v.Kind() == reflect.Slice:
		return p.push(memoryOf(arg))
	}
	p.t.Fatalf("a %T cannot be an argument of a system call", arg)
	return 0
}

// memoryOf returns the bytes that a pointer or a slice refers to, and nil for anything else.
func memoryOf(arg any) []byte {
	switch v := reflect.ValueOf(arg); v.Kind() {
	case reflect.Pointer:
		return unsafe.Slice((*byte)(v.UnsafePointer()), v.Type().Elem().Size())
	case reflect.Slice:
		return unsafe.Slice((*byte)(v.UnsafePointer()), v.Type().Elem().Size()*uintptr(v.Len()))
	}
	return nil
}

// push puts data on the stack, and returns its address.
func (p *Program) push(data []byte) uint64 {
	const alignment = 16
	p.Regs.SP -= uint64(len(data))
	p.Regs.SP -= p.Regs.SP % alignment
	p.store(mm.Addr(p.Regs.SP), data)
	return p.Regs.SP
}

// Compute uses d of CPU time. The timer interrupts it, so other threads and signal handlers may run meanwhile.
func (p *Program) Compute(d time.Duration) {
	for d > 0 {
		left, interrupted := p.system.Machine.Work(d)
		if interrupted {
			// Use a different IP for each interrupt. Otherwise the thread would seem to have run no instruction since the last one.
			p.Regs.IP = computingIP + uint64(p.system.cpu.entries)%computingSize
			p.Trap(proc.FirstInterrupt)
			p.Regs.IP = ordinaryIP
		}
		d = left
	}
}
