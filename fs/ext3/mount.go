package ext3

import (
	"errors"
	"fmt"
	"math/bits"
	"strings"

	"tidemark/abi"
	"tidemark/fs/blockcache"
	"tidemark/fs/journal"
)

// The reasons why a disk cannot be mounted. Package journal has more.
var (
	ErrNotExt3     = errors.New("it does not hold an ext2 or ext3 file system")
	ErrUnsupported = errors.New("it uses features that Tidemark lacks")
	ErrCorrupt     = errors.New("the file system is corrupt")
	ErrNotClean    = errors.New("it has no journal, and it was not unmounted")
)

// These limits bound the memory that a mounted file system needs.
const (
	maxGroups         = 8192 // 1 TiB with blocks of 4 KiB
	maxJournalExtents = 4096
)

// Check returns the error with which Mount would refuse device, as far as that can be known without recovering the journal.
// It writes nothing.
func Check(device blockcache.Device) error {
	_, err := open(device, Options{Cache: make([]byte, MinCacheSize)})
	return err
}

// Mount opens the file system on device, and recovers it if it was not unmounted.
func Mount(device blockcache.Device, options Options) (*FS, error) {
	fs, err := open(device, options)
	if err != nil {
		return nil, err
	}
	if fs.journal != nil && !fs.journal.WasClosed() {
		if err := fs.recover(); err != nil {
			return nil, err
		}
	}

	// Record that the file system is in use. With a journal, that tells the next mount to recover it.
	fs.super.MountTime = fs.seconds()
	fs.super.MountCount++
	if fs.journal != nil {
		fs.super.Incompatible |= incompatibleRecover
	} else {
		fs.super.State &^= stateClean
	}
	err = fs.writeSuperblockNow()
	if err == nil && fs.journal != nil {
		err = fs.journal.Start()
	}
	if err == nil {
		err = fs.finishOrphans()
	}
	return fs.orError(err)
}

// orError returns fs if err is nil. Otherwise it returns the best explanation of err.
func (fs *FS) orError(err error) (*FS, error) {
	if fs.failure != nil {
		return nil, fs.failure
	}
	if err != nil {
		return nil, err
	}
	return fs, nil
}

// Unmount deletes the orphans, and writes everything to its own place. The disk then needs no recovery.
func (fs *FS) Unmount() error {
	err := fs.finishOrphans()
	if err == nil {
		err = fs.Sync()
	}
	if err == nil && fs.journal != nil {
		err = fs.cache.WriteBack()
	}
	if err == nil && fs.journal != nil {
		err = fs.journal.Close()
	}
	if err == nil {
		fs.super.Incompatible &^= incompatibleRecover
		fs.super.State |= stateClean
		err = fs.writeSuperblockNow()
	}
	_, err = fs.orError(err)
	return err
}

// writeSuperblockNow writes the superblock without the journal.
func (fs *FS) writeSuperblockNow() error {
	if err := fs.storeSuperblock(); err != nil {
		return err
	}
	return fs.cache.WriteBack()
}

func (fs *FS) recover() error {
	transactions, err := fs.journal.Recover(Block(fs.super.BlockCount))
	if err != nil {
		return err
	}
	// Recovery may have changed any block, so forget what was read before it.
	fs.Recovered = int(transactions)
	blockSize := fs.blockSize
	if err := fs.readMetadata(); err != nil {
		return err
	}
	if fs.blockSize != blockSize {
		return journal.ErrCorrupt
	}
	return nil
}

// open reads and checks the superblock, the group descriptors and the journal's superblock. It writes nothing.
func open(device blockcache.Device, options Options) (*FS, error) {
	fs := &FS{Options: options, device: device}
	fs.index = dirIndex{slots: options.IndexSlots, dirs: map[Ino]int64{}}
	clear(fs.index.slots)
	if err := fs.readMetadata(); err != nil {
		return nil, err
	}
	s := &fs.super
	if s.State&stateErrors != 0 {
		return nil, fmt.Errorf("%w: Linux has found errors in it", ErrCorrupt)
	}
	if s.Compatible&compatibleJournal == 0 {
		if s.State&stateClean == 0 {
			return nil, ErrNotClean
		}
		return fs, nil
	}
	err := fs.openJournal()
	if err == nil && !fs.journal.WasClosed() && s.Incompatible&incompatibleRecover == 0 {
		err = journal.ErrCorrupt
	}
	return fs.orError(err)
}

// readMetadata reads the superblock and the group descriptors, with an empty block cache.
func (fs *FS) readMetadata() error {
	if fs.device.Size() < 2*superblockOffset {
		return ErrNotExt3
	}
	data := fs.Cache[:minBlockSize]
	if err := fs.device.Read(superblockOffset, [][]byte{data}); err != nil {
		return err
	}
	copy(abi.Bytes(&fs.super), data)
	if err := fs.super.check(fs.device.Size()); err != nil {
		return err
	}
	fs.startCache()

	// Linux updates the superblock's counts only now and then, so compute them.
	fs.super.FreeBlocks = 0
	fs.super.FreeInodes = 0
	for g := range fs.groups {
		offset := g * groupSize
		data, err := fs.cache.Read(fs.descriptorTable().first + Block(offset/fs.blockSize))
		if err != nil {
			return err
		}
		copy(abi.Bytes(&fs.groups[g]), data[offset%fs.blockSize:])
		if !fs.isValidGroup(g) {
			return fmt.Errorf("%w: the descriptor of group %d is not valid", ErrCorrupt, g)
		}
		fs.super.FreeBlocks += uint32(fs.groups[g].FreeBlocks)
		fs.super.FreeInodes += uint32(fs.groups[g].FreeInodes)
	}
	return nil
}

// startCache sets up the memory whose size depends on the superblock.
func (fs *FS) startCache() {
	fs.blockSize = minBlockSize << fs.super.LogBlockSize
	fs.cache = blockcache.New(fs.device, fs.blockSize, fs.Cache)
	fs.groups = make([]group, fs.super.groupCount())
	fs.scratch = make([]byte, fs.blockSize)
}

func (s *superblock) groupCount() int64 {
	return (int64(s.BlockCount) - int64(s.FirstBlock) + int64(s.BlocksPerGroup) - 1) / int64(s.BlocksPerGroup)
}

// descriptorTable returns the blocks that hold the group descriptors.
func (fs *FS) descriptorTable() extent {
	return extent{first: fs.super.FirstBlock + 1, count: (len(fs.groups)*groupSize + fs.blockSize - 1) / fs.blockSize}
}

// inodeTableSize returns how many blocks each group's inodes need.
func (fs *FS) inodeTableSize() Block {
	return Block(fs.blocksFor(int64(fs.super.InodesPerGroup) * int64(fs.super.InodeSize)))
}

func (fs *FS) isValidGroup(g int) bool {
	d, blocks := &fs.groups[g], fs.blocksOf(g)
	isInside := func(b, count Block) bool {
		return b >= max(blocks.first, fs.descriptorTable().end()) && int64(b)+int64(count) <= int64(blocks.end())
	}
	return isInside(d.BlockBitmap, 1) && isInside(d.InodeBitmap, 1) && isInside(d.InodeTable, fs.inodeTableSize()) &&
		int(d.FreeBlocks) <= blocks.count && uint32(d.FreeInodes) <= fs.super.InodesPerGroup
}

// check returns the reason why s cannot be used on a disk of the given size, or nil.
func (s *superblock) check(diskSize int64) error {
	if s.Magic != superblockMagic {
		return ErrNotExt3
	}
	if names := s.unsupportedFeatures(); len(names) > 0 {
		return fmt.Errorf("%w (%s)", ErrUnsupported, strings.Join(names, ", "))
	}
	blockSize := uint32(minBlockSize) << s.LogBlockSize
	bitsPerBlock := 8 * blockSize
	switch {
	case uint32(s.FirstBlock) != superblockOffset/blockSize, s.BlockCount <= uint32(s.FirstBlock),
		s.BlocksPerGroup == 0, s.BlocksPerGroup > bitsPerBlock, s.InodesPerGroup == 0, s.InodesPerGroup > bitsPerBlock,
		s.InodeSize < smallInodeSize, uint32(s.InodeSize) > blockSize, bits.OnesCount16(s.InodeSize) != 1,
		int64(s.InodeCount) != s.groupCount()*int64(s.InodesPerGroup), s.FirstIno <= journalIno, uint32(s.FirstIno) > s.InodeCount:
		return fmt.Errorf("%w: its superblock is not valid", ErrCorrupt)
	case int64(s.BlockCount)*int64(blockSize) > diskSize:
		return fmt.Errorf("%w: it is larger than the disk, which may have been cut short", ErrCorrupt)
	case s.groupCount() > maxGroups:
		return fmt.Errorf("%w (more than %d block groups)", ErrUnsupported, maxGroups)
	}
	return nil
}

// The names of features, as mke2fs knows them.
var (
	incompatibleNames = map[uint32]string{
		0x8: "journal_dev", 0x10: "meta_bg", 0x40: "ext4's extent", 0x80: "64bit", 0x100: "mmp", 0x200: "flex_bg",
		0x2000: "metadata_csum_seed", 0x8000: "inline_data", 0x10000: "encrypt", 0x20000: "casefold",
	}
	readOnlyNames = map[uint32]string{
		0x8: "huge_file", 0x10: "uninit_bg", 0x20: "dir_nlink", 0x40: "extra_isize", 0x100: "quota", 0x200: "bigalloc",
		0x400: "metadata_csum",
	}
)

func (s *superblock) unsupportedFeatures() (names []string) {
	add := func(features uint32, known map[uint32]string) {
		for bit := uint32(1); bit != 0; bit <<= 1 {
			if features&bit == 0 {
				continue
			}
			if name, isKnown := known[bit]; isKnown {
				names = append(names, name)
			} else {
				names = append(names, fmt.Sprintf("feature %#x", bit))
			}
		}
	}
	add(s.Incompatible&^(incompatibleFileType|incompatibleRecover), incompatibleNames)
	add(s.ReadOnlyCompatible&^(readOnlySparseSuper|readOnlyLargeFile), readOnlyNames)
	if s.Revision != 1 || s.Incompatible&incompatibleFileType == 0 {
		names = append(names, "directory entries without filetype")
	}
	if s.LogBlockSize > uint32(bits.TrailingZeros(maxBlockSize/minBlockSize)) {
		names = append(names, "blocks larger than 4 KiB")
	}
	if s.Compatible&compatibleJournal != 0 && s.JournalIno != journalIno {
		names = append(names, "a journal on another disk")
	}
	return names
}

// journalIno is the inode of the file that holds the journal.
const journalIno Ino = 8

func (fs *FS) openJournal() error {
	in, err := fs.loadAny(journalIno)
	if err != nil {
		return err
	}
	var extents []journal.Extent
	length := min(in.size()/int64(fs.blockSize), int64(fs.super.BlockCount))
	for index := int64(0); index < length; {
		e, err := fs.find(&in, index, int(length-index))
		if err != nil {
			return err
		}
		if e.first == 0 || len(extents) == maxJournalExtents {
			return journal.ErrCorrupt
		}
		extents = append(extents, journal.Extent{Index: uint32(index), Count: uint32(e.count), First: e.first})
		index += int64(e.count)
	}
	fs.journal, err = journal.Open(fs.device, fs.blockSize, extents)
	return err
}
