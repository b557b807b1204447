package launch

import (
	"debug/elf"
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// program returns an ELF file for a CPU, with a note that names the x86-64 levels that it needs.
func program(machine elf.Machine, levels uint32) []byte {
	file := struct {
		header  elf.Header64
		segment elf.Prog64
		note    [8]uint32
	}{
		elf.Header64{Ident: [16]byte{0x7f, 'E', 'L', 'F', byte(elf.ELFCLASS64)}, Machine: uint16(machine), Phoff: 64, Phentsize: 56, Phnum: 1},
		elf.Prog64{Type: uint32(elf.PT_GNU_PROPERTY), Off: 120, Filesz: 32},
		[8]uint32{4, 16, 5, 0x554e47, 0xc0008002, 4, levels},
	}
	bytes, _ := binary.Append(nil, binary.LittleEndian, file)
	return bytes
}

func TestToolsOfAnotherKindOfComputerAreRefused(t *testing.T) {
	for want, contents := range map[string][]byte{
		"":                   program(elf.EM_X86_64, 0b11),
		"it needs x86-64-v3": program(elf.EM_X86_64, 0b111),
		"not for x86-64":     program(elf.EM_AARCH64, 0),
		"not an ELF file":    []byte("\xca\xfe\xba\xbe as on a Mac"),
	} {
		root := t.TempDir()
		os.MkdirAll(filepath.Join(root, "usr/bin"), 0o755)
		os.WriteFile(filepath.Join(root, "usr/bin/env"), contents, 0o755)
		err := checkHostTools(root)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}
