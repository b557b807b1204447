package receive

import (
	"fmt"
	"maps"
	"path"

	"tidemark/abi"
	"tidemark/abi/wire"
)

// maxKept bounds the bytes that a guest can make a Keeper hold.
const maxKept = 1 << 30

// A Keeper is like a Receiver, but holds the regular files in memory. A path that is missing is not an error.
type Keeper struct {
	waiting []string // the first is the one that is coming now
	files   map[string][]byte
	coming  map[string][]byte // of that path, until all have come
	name    string            // of the latest file
	bytes   int
}

// NewKeeper returns a Keeper of the guest's paths.
func NewKeeper(paths []string) *Keeper {
	return &Keeper{waiting: paths, files: map[string][]byte{}, coming: map[string][]byte{}}
}

// Handle takes a wire.Got, GotData or GotAll.
func (k *Keeper) Handle(kind wire.Kind, body []byte) error {
	if len(k.waiting) == 0 {
		return ErrNonsense
	}
	k.bytes += len(body)
	if k.bytes > maxKept {
		return fmt.Errorf("%w %s: the files to keep are over %d MiB", ErrFailed, k.waiting[0], maxKept>>20)
	}
	switch kind {
	case wire.Got:
		return k.add(body)
	case wire.GotData:
		contents, begun := k.coming[k.name]
		if !begun {
			return ErrNonsense
		}
		k.coming[k.name] = append(contents, body...)
		return nil
	}
	return k.endPath(string(body))
}

func (k *Keeper) add(body []byte) error {
	m, err := wire.DecodeManifest(body, 1)
	if err != nil || len(m.Files) != 1 {
		return ErrNonsense
	}
	k.name = path.Join(k.waiting[0], m.Files[0].Path)
	if m.Files[0].Mode&abi.S_IFMT == abi.S_IFREG {
		k.coming[k.name] = []byte{}
	}
	return nil
}

func (k *Keeper) endPath(failure string) error {
	if failure != "" && failure != abi.ENOENT.Error() {
		return fmt.Errorf("%w %s: %s", ErrFailed, k.waiting[0], failure)
	}
	maps.Copy(k.files, k.coming)
	clear(k.coming)
	k.waiting = k.waiting[1:]
	return nil
}

// Files returns those that have come whole, by their paths, or nil if there are none.
func (k *Keeper) Files() map[string][]byte {
	if len(k.files) == 0 {
		return nil
	}
	return maps.Clone(k.files)
}
