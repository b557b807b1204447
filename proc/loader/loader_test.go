package loader

import (
	"slices"
	"strings"
	"testing"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/mmtest"
)

func sampleELF(kind uint16, segments ...elfSegment) []byte {
	h := elfHeader{Magic: [4]byte([]byte(elfMagic)), Type: kind, Machine: machineAMD64,
		TableOffset: 64, RowSize: 56, Rows: uint16(len(segments))}
	file := slices.Clone(abi.Bytes(&h))
	for _, s := range segments {
		file = append(file, abi.Bytes(&s)...)
	}
	return append(file, strings.Repeat("x", 64)...)
}

var (
	text = elfSegment{Type: segmentLoad, Flags: 5, Addr: 0x400000, FileSize: 180, MemSize: 180}
	data = elfSegment{Type: segmentLoad, Flags: 6, Offset: 180, Addr: 0x401000 + 180, FileSize: 10, MemSize: 5000}
)

// loadELF loads contents into an address space and calls look with that address space, or returns the loader's error.
func loadELF(t *testing.T, contents []byte, look func(*mm.AddressSpace)) error {
	memory := mmtest.New(t)
	file := memory.NewFile()
	defer file.DecRef()
	space, _ := memory.NewAddressSpace(mmtest.Unlimited())
	defer space.DecRef()
	file.WriteAt(contents, 0)
	program, err := parseELF(file)
	args, _ := NewArgs(memory, 8<<20)
	defer args.Release()
	args.AppendAll([]string{"p"}, &args.Argc)
	if err == nil {
		_, err = program.Load(space, &Start{Path: "p", Args: args})
	}
	if err == nil {
		look(space)
	}
	return err
}

func TestFirstBreakAndZeroedTail(t *testing.T) {
	for want, file := range map[mm.Addr][]byte{0x401000 + 5180: sampleELF(typeFixed, text, data), 0x401000: sampleELF(typeFixed, text)} {
		err := loadELF(t, file, func(s *mm.AddressSpace) {
			var edge [2]byte
			if first, _ := s.Break(); first != want {
				t.Errorf("the first break is %#x; want %#x", first, want)
			} else if _, err := s.CopyIn(0x401000+189, edge[:]); err == nil && string(edge[:]) != "x\x00" {
				t.Errorf("the data ends with %q; want its last byte, then zero", edge)
			}
		})
		if err != nil {
			t.Error(err)
		}
	}
}

// For any file, the loader must not panic or leak, and must leave a usable break.
func FuzzELF(f *testing.F) {
	f.Add(sampleELF(typeFixed, text, data))
	f.Add(sampleELF(typePIE, text, data, elfSegment{Type: segmentStack, Flags: 7}))
	f.Add(sampleELF(typeFixed, text, elfSegment{Type: segmentLoad, Flags: 6, Addr: uint64(mm.UserTop) - 10, MemSize: 10}))
	f.Fuzz(func(t *testing.T, contents []byte) {
		loadELF(t, contents, func(s *mm.AddressSpace) {
			first, _ := s.Break()
			if now, why := s.Brk(first + 5000); first < mm.UserBottom || first > mm.UserTop || (now == first) == (why.Cause == abi.Granted) {
				t.Errorf("from a first break of %#x, brk gave %#x, %v", first, now, why)
			}
		})
	})
}

func FuzzScript(f *testing.F) {
	for _, seed := range []string{"#!/bin/sh\n", "#! a  b c \nd", "#!\n", "#!a\r\n", "\ufeff#!a", "#!a\x00b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, head string) {
		words, err := parseScript(head)
		bad := func(word string) bool { return word == "" || strings.ContainsAny(word, "\x00\r\n") }
		if err == nil && (len(words) == 0 || len(words) > 2 || slices.ContainsFunc(words, bad) || strings.ContainsAny(words[0], " \t")) {
			t.Errorf("%q gave %q", head, words)
		}
	})
}
