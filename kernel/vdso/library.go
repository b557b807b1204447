//go:build tidemark

package vdso

//lint:file-ignore U1000 Fields that are left zero are a part of the format.

import "unsafe"

// The least that a dynamic loader takes for a library. The formats are those of the System V ABI,
// chapters 4 and 5, and of the Linux Standard Base's "Symbol Versioning".

const symbols = 1 + len(functionNames) // the first is never used

// A library is all of the headers. An address in it is an offset from its start.
type library struct {
	header   fileHeader
	segments [2]segment
	dynamic  [10]struct{ tag, value uint64 }
	symbols  [symbols]symbol
	hash     hashTable
	version  versionDefinition
	versions [symbols]uint16 // of each symbol
	names    [128]byte
}

type fileHeader struct {
	ident                                           [16]byte
	kind, machine                                   uint16
	version                                         uint32
	entry, segments, sections                       uint64
	flags                                           uint32
	size, segmentSize, segmentCount, sectionSize, _ uint16
	_                                               uint16
}

type segment struct {
	kind, perm                                uint32
	offset, addr, _, fileSize, memSize, align uint64
}

type symbol struct {
	name       uint32
	kind, _    uint8
	section    uint16
	addr, size uint64
}

// A hashTable with one bucket is a list, through next.
type hashTable struct {
	buckets, symbols uint32
	first            uint32
	next             [symbols]uint32
}

type versionDefinition struct {
	format, flags, index, names uint16
	hash, firstName, next       uint32
	name, nextName              uint32
}

const (
	sharedObject, amd64           = 3, 62
	loadSegment, dynamicSegment   = 1, 2
	readable, executable          = 4, 1
	globalFunction, anySection    = 0x12, 1
	versionIndex, hashOfItsName   = 2, 0x3ae75f6
	tagHash, tagNames, tagSymbols = 4, 5, 6
	tagNamesSize, tagSymbolSize   = 10, 11
	tagOwnName                    = 14
	tagVersions, tagVersion       = 0x6ffffff0, 0x6ffffffc
	tagVersionCount               = 0x6ffffffd
)

func newLibrary() (l library) {
	namesEnd := 1 // name 0 is the empty one
	addName := func(name string) uint32 {
		start := namesEnd
		namesEnd += copy(l.names[start:], name) + 1
		return uint32(start)
	}

	l.header = fileHeader{
		kind: sharedObject, machine: amd64, version: 1, size: uint16(unsafe.Sizeof(l.header)),
		segments: uint64(unsafe.Offsetof(l.segments)), segmentSize: uint16(unsafe.Sizeof(segment{})), segmentCount: uint16(len(l.segments)),
	}
	copy(l.header.ident[:], "\x7fELF\x02\x01\x01") // 64 bits, the low byte first, version 1
	dynamicAt, dynamicSize := uint64(unsafe.Offsetof(l.dynamic)), uint64(unsafe.Sizeof(l.dynamic))
	l.segments = [...]segment{
		{kind: loadSegment, perm: readable | executable, fileSize: pageSize, memSize: pageSize, align: pageSize},
		{kind: dynamicSegment, perm: readable, offset: dynamicAt, addr: dynamicAt, fileSize: dynamicSize, memSize: dynamicSize, align: 8},
	}

	l.hash = hashTable{buckets: 1, symbols: uint32(symbols), first: uint32(symbols - 1)}
	for i, name := range functionNames {
		n := 1 + i
		l.symbols[n] = symbol{name: addName(name), kind: globalFunction, section: anySection, addr: uint64(codeOffset + i*codeSize), size: codeSize}
		l.versions[n] = versionIndex
		l.hash.next[n] = uint32(n - 1)
	}
	l.version = versionDefinition{
		format: 1, index: versionIndex, names: 1, hash: hashOfItsName,
		firstName: uint32(unsafe.Offsetof(l.version.name)), name: addName("LINUX_2.6"),
	}

	l.dynamic = [len(l.dynamic)]struct{ tag, value uint64 }{
		{tagOwnName, uint64(addName("linux-vdso.so.1"))},
		{tagHash, uint64(unsafe.Offsetof(l.hash))},
		{tagNames, uint64(unsafe.Offsetof(l.names))},
		{tagNamesSize, uint64(len(l.names))},
		{tagSymbols, uint64(unsafe.Offsetof(l.symbols))},
		{tagSymbolSize, uint64(unsafe.Sizeof(symbol{}))},
		{tagVersions, uint64(unsafe.Offsetof(l.versions))},
		{tagVersion, uint64(unsafe.Offsetof(l.version))},
		{tagVersionCount, 1},
	}
	return l
}
