package archive

import (
	"encoding/binary"
	"os"
	"path"

	"tidemark/abi/wire"
)

// Extract returns a file from the bytes of a disk that a Writer made, following a link beside it.
func Extract(disk []byte, name string) ([]byte, error) {
	var h header
	if _, err := binary.Decode(disk, binary.LittleEndian, &h); err != nil {
		return nil, err
	}
	maxFiles := len(disk) // in effect no limit, as each takes more than a byte
	manifest, err := wire.DecodeManifest(bytesAt(disk, h.ManifestBlock, h.ManifestSize), maxFiles)
	if err != nil {
		return nil, err
	}
	for _, f := range manifest.Files {
		if f.Path != name {
			continue
		}
		if f.Target != "" {
			return Extract(disk, path.Join(path.Dir(name), f.Target))
		}
		return bytesAt(disk, f.Block, f.Size), nil
	}
	return nil, os.ErrNotExist
}

func bytesAt(disk []byte, block, size uint64) []byte {
	start := block * wire.BlockSize
	return disk[start : start+size]
}
