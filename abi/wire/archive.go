package wire

import (
	"encoding/binary"
	"errors"
)

// BlockSize is the unit of an archive. Each file starts at a block boundary, so the kernel can page it in directly from the disk.
const BlockSize = 4096

// A manifest's size is limited, because the kernel reads it into the kernel heap.
const (
	MaxManifest = 1 << 20
	MaxArgBytes = 512 << 10 // for the first program's arguments and environment, including a pointer to each string
)

// A Manifest lists the contents of a boot disk. The disk's first block holds two 64-bit numbers: the block at which the manifest
// starts, and the manifest's length. A directory's Block has the same format.
type Manifest struct {
	Files     []File   // a directory comes before its contents
	Args, Env []string // on the job's disk: the arguments and environment of the program to run
	Get       []string // on the job's disk: the paths to send back when the program has ended
}

// A File is one entry of a Manifest.
//
// A directory may also have a Block, which locates a separate manifest of the directory's entries. Paths in that manifest are
// absolute, or relative to the directory. The kernel reads that manifest only when it first needs the entries.
type File struct {
	Path        string
	Mode        uint32 // with its abi.S_IFMT bits
	Block, Size uint64 // of a regular file
	Target      string // of a symbolic link
	Modified    uint64 // in nanoseconds since 1970, or 0 for the boot time
}

// Encode returns m's bytes.
func (m Manifest) Encode() []byte {
	b := binary.AppendUvarint(nil, uint64(len(m.Files)))
	for _, f := range m.Files {
		b = appendString(b, f.Path)
		b = appendString(b, f.Target)
		b = binary.AppendUvarint(b, uint64(f.Mode))
		b = binary.AppendUvarint(b, f.Block)
		b = binary.AppendUvarint(b, f.Size)
		b = binary.AppendUvarint(b, f.Modified)
	}
	b = appendStrings(b, m.Args)
	b = appendStrings(b, m.Env)
	return appendStrings(b, m.Get)
}

// ErrTooManyFiles is the error that DecodeManifest returns if the manifest has more files than the caller allows.
var ErrTooManyFiles = errors.New("too many files")

// DecodeManifest undoes Encode.
func DecodeManifest(b []byte, maxFiles int) (m Manifest, err error) {
	d := decoder{rest: b}
	files := d.count()
	if files > maxFiles {
		return m, ErrTooManyFiles
	}
	for range files {
		var f File
		f.Path = d.string()
		f.Target = d.string()
		f.Mode = uint32(d.number())
		f.Block = d.number()
		f.Size = d.number()
		f.Modified = d.number()
		m.Files = append(m.Files, f)
	}
	m.Args = d.strings()
	m.Env = d.strings()
	m.Get = d.strings()
	return m, d.err
}
