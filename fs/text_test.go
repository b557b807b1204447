package fs_test

import (
	"fmt"
	"io"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm/mmtest"
	. "tidemark/proc/proctest"
)

// openText opens a file whose text is generated on demand, like the files of /proc, without booting a kernel.
func openText(t *testing.T, generate func(io.Writer), store func([]byte) error) *fs.File {
	files := fs.New(mmtest.New(t), func() time.Duration { return 0 }, fs.Limits{OpenFiles: 1})
	file, err := files.NewText(generate, store).Open(abi.O_RDWR)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(file.DecRef)
	return file
}

func readAt(t *testing.T, file *fs.File, offset int64, size int) string {
	t.Helper()
	buf := make([]byte, size)
	n, err := file.Read(buf, &offset)
	Equal(t, err, nil)
	return string(buf[:n])
}

func TestTextIsRegeneratedOnlyForAReadFromTheStart(t *testing.T) {
	version := 0
	file := openText(t, func(w io.Writer) {
		version++
		fmt.Fprint(w, "version ", version)
	}, nil)
	Equal(t, readAt(t, file, 0, 4), "vers")
	Equal(t, readAt(t, file, 4, 100), "ion 1")
	Equal(t, readAt(t, file, 9, 100), "")
	Equal(t, readAt(t, file, 0, 100), "version 2")
}

func TestLongTextIsReadWhole(t *testing.T) {
	const lines, lineSize = 20_000, 10
	file := openText(t, func(w io.Writer) {
		for i := range lines {
			fmt.Fprintf(w, "%9d\n", i)
		}
	}, nil)
	for i := range lines {
		if got := readAt(t, file, int64(i*lineSize), lineSize); got != fmt.Sprintf("%9d\n", i) {
			t.Fatalf("line %d is %q", i, got)
		}
	}
	Equal(t, readAt(t, file, lines*lineSize, 1), "")
	Equal(t, readAt(t, file, 7*lineSize, lineSize), "        7\n")
}

func TestAWriteToTextGoesToItsStore(t *testing.T) {
	stored := ""
	file := openText(t, func(io.Writer) {}, func(text []byte) error {
		stored = string(text)
		return nil
	})
	n, err := file.Write([]byte("new"), file.Offset(), abi.RLIM_INFINITY)
	Equal(t, n, 3)
	Equal(t, err, nil)
	Equal(t, stored, "new")
	Equal(t, file.Inode.Stat().Mode, abi.S_IFREG|0o644)
}

func TestTextWithNoStoreCannotBeWritten(t *testing.T) {
	file := openText(t, func(io.Writer) {}, nil)
	_, err := file.Write([]byte("new"), file.Offset(), abi.RLIM_INFINITY)
	Equal[error](t, err, abi.EINVAL)
	Equal(t, file.Inode.Stat().Mode, abi.S_IFREG|0o444)
}
