// Package powercut simulates a disk that loses power. A real disk keeps recent writes in a cache of its own, and makes them
// permanent in any order. So after a power cut, any of the writes since the last flush may be missing, in whole or in part.
package powercut

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
)

// Storage holds the contents of a disk.
type Storage interface {
	io.ReaderAt
	io.WriterAt
}

// unit is the most bytes that are certain to be written together.
const unit = 1024

// ErrNoPower is the error of every write and flush from the power cut onward.
var ErrNoPower = errors.New("the power has been cut")

// A Disk passes writes on to its Storage, and remembers how to undo those since the last flush.
type Disk struct {
	Storage
	// OnCut, unless it is nil, is called when the Storage has its final contents. what describes the power cut.
	OnCut func(what string)

	nth       int
	random    *rand.Rand
	writes    int
	unflushed []piece
}

// A piece is a part of a write.
type piece struct {
	offset        int64
	before, after []byte
}

// New returns a disk whose power fails during its nth write, counting from 1. The seed chooses what is lost.
func New(storage Storage, nth int, seed uint64) *Disk {
	return &Disk{Storage: storage, nth: nth, random: rand.New(rand.NewPCG(seed, uint64(nth)))}
}

// IsCut reports whether the power has failed.
func (d *Disk) IsCut() bool { return d.writes >= d.nth }

// WriteAt implements io.WriterAt.
func (d *Disk) WriteAt(p []byte, offset int64) (int, error) {
	if d.IsCut() {
		return 0, ErrNoPower
	}
	before, after := make([]byte, len(p)), slices.Clone(p)
	if _, err := d.ReadAt(before, offset); err != nil {
		return 0, err
	}
	for start := 0; start < len(p); start += unit {
		end := min(start+unit, len(p))
		d.unflushed = append(d.unflushed, piece{offset: offset + int64(start), before: before[start:end], after: after[start:end]})
	}
	d.writes++
	if !d.IsCut() {
		return d.Storage.WriteAt(p, offset)
	}

	lost, err := d.loseWrites()
	if err != nil {
		return 0, err
	}
	if d.OnCut != nil {
		d.OnCut(fmt.Sprintf("the power failed while %d KiB were not flushed, and %d KiB of them were lost", len(d.unflushed), lost))
	}
	return 0, ErrNoPower
}

// Flush makes the writes so far safe from the power cut.
func (d *Disk) Flush() error {
	if d.IsCut() {
		return ErrNoPower
	}
	d.unflushed = nil
	return nil
}

// loseWrites undoes every unflushed write, and then repeats some pieces of them.
func (d *Disk) loseWrites() (lost int, err error) {
	for _, p := range slices.Backward(d.unflushed) {
		if _, err := d.Storage.WriteAt(p.before, p.offset); err != nil {
			return 0, err
		}
	}
	chances := []float64{0.1, 0.5, 0.5, 0.9}
	chanceOfLoss := chances[d.random.IntN(len(chances))]
	for _, p := range d.unflushed {
		if d.random.Float64() < chanceOfLoss {
			lost++
		} else if _, err := d.Storage.WriteAt(p.after, p.offset); err != nil {
			return 0, err
		}
	}
	return lost, nil
}
