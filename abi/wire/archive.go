package wire

import (
	"encoding/binary"
	"errors"
)

// BlockSize is the unit of an archive. Each file starts on a block, so the kernel can page it in from where it lies.
const BlockSize = 4096

// The kernel reads a manifest onto its heap, so it has limits.
const (
	MaxManifest = 1 << 20
	MaxArgBytes = 512 << 10 // of the first program's arguments and environment, with a pointer to each
)

// A Manifest lists what is on a boot disk. The disk's first block holds the
// manifest's own first block and its length, as two 64-bit numbers. So does a directory's Block.
type Manifest struct {
	Files     []File   // a directory comes before what is in it
	Args, Env []string // on the job's disk, of the program to run
	Get       []string // on the job's disk, the paths to send back when it has ended
}

// A File is one entry of a Manifest.
//
// A directory may have a Block too, where a manifest of its own entries is. Its paths start
// from that directory, or are absolute, and the kernel reads it only when it first needs them.
type File struct {
	Path        string
	Mode        uint32 // with its abi.S_IFMT bits
	Block, Size uint64 // of a regular file
	Target      string // of a symbolic link
	Modified    uint64 // in nanoseconds since 1970, or 0 for the time of booting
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

// ErrTooManyFiles is DecodeManifest's answer to more files than the caller has room for.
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
