package source

import (
	"debug/elf"
	"path/filepath"
	"slices"
	"testing"

	"tidemark/internal/launch/image"
)

// A loop that lies across two pages of code is far slower under QEMU. These must not, wherever the linker puts them.
func TestBulkLoopsCannotCrossAPage(t *testing.T) {
	t.Parallel()
	root, _ := filepath.Abs("..")
	images, err := image.Build(t.Context(), root)
	if err != nil {
		t.Fatal(err)
	}
	kernel, err := elf.Open(filepath.Join(images, image.KernelELF))
	if err != nil {
		t.Fatal(err)
	}
	defer kernel.Close()
	symbols, err := kernel.Symbols()
	if err != nil {
		t.Fatal(err)
	}

	const alignment = 256
	for _, name := range []string{"clearBlocks", "copyBlocks"} {
		i := slices.IndexFunc(symbols, func(s elf.Symbol) bool { return s.Name == "tidemark/boot/bulk."+name+".abi0" })
		if i < 0 {
			t.Fatalf("the kernel has no %s", name)
		}
		if s := symbols[i]; s.Value%alignment != 0 || s.Size > alignment {
			t.Errorf("%s has %d bytes at %#x; want at most %d, at a multiple of that", name, s.Size, s.Value, alignment)
		}
	}
}
