package frame

import "tidemark/boot/bulk"

// Clear fills f with zeros.
func (ram RAM) Clear(f Number) { bulk.Clear(ram.Bytes(f)[:]) }

// Copy is Go's copy, for bytes of frames. It is quicker under QEMU.
func Copy(to, from []byte) int { return bulk.Copy(to, from) }
