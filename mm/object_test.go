package mm_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	. "tidemark/mm"
	"tidemark/mm/disk"
)

// TestFileMatchesASlice edits a file that starts on a boot disk, and makes the same edits to a slice.
// RAM is too small for the file, and some allocations fail.
func TestFileMatchesASlice(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := newMachine(t, 40, 4000)
		model := bytes.Repeat([]byte("boot disk"), 30_000)
		source := m.newDisk()
		for i, padded := 0, append(bytes.Clone(model), make([]byte, PageSize)...); i < len(model); i += PageSize {
			source.blocks[disk.Block(5+i/PageSize)] = padded[i : i+PageSize]
		}
		file, err := m.NewDiskFile(source, 5, uint64(len(model)))
		m.ok(err)
		resize := func(size int) { model = append(model, make([]byte, max(size-len(model), 0))...)[:size] }

		for step := range 150 {
			offset, p := random.IntN([]int{100, 10_000, 3 << 20}[random.IntN(3)]), bytes.Repeat([]byte{pattern(step)}, 1+random.IntN(30_000))
			m.InjectFailures(func() bool { return seed%2 == 1 && random.IntN(20) == 0 })
			switch op := random.IntN(4); {
			case step < 10 || op < 2:
				m.InjectFailures(nil)
				n, err := file.ReadAt(p, uint64(offset))
				m.ok(err)
				want(m, "whether ReadAt returned the same bytes as the model", bytes.Equal(p[:n], model[min(offset, len(model)):min(offset+len(p), len(model))]), true)
			case op == 2:
				if n, _ := file.WriteAt(p, uint64(offset)); n > 0 {
					resize(max(len(model), offset+n))
					copy(model[offset:], p[:n])
				}
			case random.IntN(2) == 0:
				m.InjectFailures(nil)
				m.ok(file.PunchHole(uint64(offset), uint64(offset+len(p))))
				clear(model[min(offset, len(model)):min(offset+len(p), len(model))])
			case file.Resize(uint64(offset)) == nil:
				resize(offset)
			}
			want(m, "the file's size", file.Size(), uint64(len(model)))
			m.check()
		}
		file.DecRef()
		m.finish()
	}
}
