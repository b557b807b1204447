package debugger

import (
	"debug/dwarf"
	"encoding/binary"
	"fmt"
)

// A value is one of the kernel's variables, or a part of one, in the stopped machine.
// Its type comes from kernel.elf, so nothing here knows an offset.
//
// The zero value represents the target of a nil pointer, or memory that cannot be read. Each of its fields is the zero value too,
// and its number is 0, so a long path of fields needs only one check, at its end.
type value struct {
	kernel *kernel
	addr   uint64
	kind   dwarf.Type
}

func (v value) exists() bool { return v.addr != 0 }

// field follows a path of field names, through any pointers on the way.
func (v value) field(path ...string) value {
	for _, name := range path {
		v = v.target().member(name)
	}
	return v
}

func (v value) member(name string) value {
	if !v.exists() {
		return value{}
	}
	if record, ok := underlying(v.kind).(*dwarf.StructType); ok {
		for _, f := range record.Field {
			if f.Name == name {
				return value{kernel: v.kernel, addr: v.addr + uint64(f.ByteOffset), kind: f.Type}
			}
		}
	}
	v.kernel.lacks(fmt.Sprintf("field %s in %v", name, v.kind))
	return value{}
}

// target returns what v points to, or v itself if it is not a pointer.
func (v value) target() value {
	pointer, ok := underlying(v.kind).(*dwarf.PtrType)
	if !ok {
		return v
	}
	return value{kernel: v.kernel, addr: v.number(), kind: pointer.Type}
}

// index returns an element of the slice v.
func (v value) index(i uint64) value {
	if i >= v.field("len").number() {
		return value{}
	}
	element := v.field("array").target()
	element.addr += i * uint64(element.kind.Size())
	return element
}

func (v value) bytes() []byte {
	if !v.exists() {
		return nil
	}
	return v.kernel.stub.read(v.addr, uint64(v.kind.Size()))
}

// number returns the integer, pointer or bool that v holds.
func (v value) number() uint64 { return littleEndian(v.bytes()) }

// text returns the string that v holds.
func (v value) text() string {
	if !v.exists() {
		return ""
	}
	return string(v.kernel.stub.read(v.field("str").number(), v.field("len").number()))
}

// littleEndian decodes up to a word. Bytes that are missing count as 0.
func littleEndian(data []byte) uint64 {
	var word [wordSize]byte
	copy(word[:], data)
	return binary.LittleEndian.Uint64(word[:])
}

func underlying(kind dwarf.Type) dwarf.Type {
	for {
		named, ok := kind.(*dwarf.TypedefType)
		if !ok {
			return kind
		}
		kind = named.Type
	}
}
