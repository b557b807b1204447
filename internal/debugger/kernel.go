package debugger

import (
	"bytes"
	"debug/dwarf"
	"debug/elf"
	"fmt"
)

// The names that the proxy looks up in kernel.elf. Go passes a
// method's receiver in AX, and its first argument in BX.
const (
	enterFunc = "tidemark/kernel/cpu.enter.abi0"       // enters user mode
	dieFunc   = "tidemark/proc.(*Thread).killBySignal" // a signal is about to kill
	exitFunc  = "tidemark/proc.(*Thread).exit"         // a thread ends
	beginFunc = "tidemark/proc.(*Thread).startProgram" // exec starts a program

	mprotectFunc = "tidemark/syscall.mprotect"

	kernelVar = "main.running"
	coresVar  = "tidemark/kernel/cpu.perCPUs"

	kernelType   = "*tidemark/proc.Kernel"
	coreType     = "tidemark/kernel/cpu.perCPU"
	threadType   = "tidemark/proc.Thread"
	ucontextType = "tidemark/abi.UContext"
)

// A kernel reads the kernel's data structures, by the symbols and types in kernel.elf.
type kernel struct {
	stub    *stub
	symbols map[string]elf.Symbol
	types   map[string]dwarf.Type
	warn    func(string)
	missing map[string]bool
}

func loadKernel(contents []byte, warn func(string)) (*kernel, error) {
	file, err := elf.NewFile(bytes.NewReader(contents))
	if err != nil {
		return nil, err
	}
	symbols, err := file.Symbols()
	if err != nil {
		return nil, err
	}
	k := &kernel{symbols: map[string]elf.Symbol{}, types: map[string]dwarf.Type{}, warn: warn, missing: map[string]bool{}}
	for _, symbol := range symbols {
		k.symbols[symbol.Name] = symbol
	}
	info, err := file.DWARF()
	if err != nil {
		return nil, err
	}
	return k, k.loadTypes(info)
}

func (k *kernel) loadTypes(info *dwarf.Data) error {
	entries := info.Reader()
	for {
		entry, err := entries.Next()
		if entry == nil {
			return err
		}
		if entry.Tag == dwarf.TagCompileUnit {
			continue
		}
		entries.SkipChildren()
		name, _ := entry.Val(dwarf.AttrName).(string)
		if name == kernelType || name == coreType || name == threadType || name == ucontextType {
			k.types[name], err = info.Type(entry.Offset)
			if err != nil {
				return err
			}
		}
	}
}

// lacks warns, once, that the kernel has been changed in a way that the proxy cannot follow.
func (k *kernel) lacks(what string) {
	if !k.missing[what] {
		k.missing[what] = true
		k.warn(fmt.Sprintf("the kernel has no %s, which internal/debugger needs: gdb may misbehave", what))
	}
}

func (k *kernel) address(name string) uint64 {
	symbol, found := k.symbols[name]
	if !found {
		k.lacks("symbol " + name)
	}
	return symbol.Value
}

// isIn reports whether ip is in the named function.
func (k *kernel) isIn(function string, ip uint64) bool {
	start := k.address(function)
	return start <= ip && ip < start+k.symbols[function].Size
}

// at returns the value of the named type that is at addr.
func (k *kernel) at(addr uint64, typeName string) value {
	kind := k.types[typeName]
	if kind == nil {
		k.lacks("type " + typeName)
		return value{}
	}
	return value{kernel: k, addr: addr, kind: kind}
}

// state returns the proc.Kernel. It does not exist until the machine has booted.
func (k *kernel) state() value { return k.at(k.address(kernelVar), kernelType).target() }

// memory returns the mm.Memory.
func (k *kernel) memory() value { return k.state().field("Config", "Memory").target() }

// running returns the thread that is in user mode on the CPU that the stub is using, or was there last.
func (k *kernel) running() value {
	core := k.at(k.address(coresVar), coreType)
	if !core.exists() {
		return value{}
	}
	core.addr += uint64(k.stub.cpu-firstCPU) * uint64(core.kind.Size())
	context := core.field("running").number()
	offset := k.at(context, threadType).field("Context").addr - context
	return k.at(context-offset, threadType)
}

// describe names a thread as the kernel's notices do, with its id if that is not its process's.
func describe(thread value) string {
	id := thread.field("ID").number()
	pid := thread.field("Process", "PID").number()
	process := fmt.Sprintf("%s[%d]", thread.field("Process", "name").text(), pid)
	if id == pid {
		return process
	}
	return fmt.Sprintf("thread %d of %s", id, process)
}
