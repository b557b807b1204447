package ext3

import (
	"fmt"
	"slices"
	"time"

	"tidemark/abi"
	"tidemark/fs/blockcache"
	"tidemark/fs/journal"
)

// The sizes of disk that Format accepts.
const (
	MinDiskSize = 8 << 20
	MaxDiskSize = maxGroups * 8 * maxBlockSize * maxBlockSize
)

// Format creates an empty ext3 file system on device, which must be full of zeros. It does the work of mke2fs.
func Format(device blockcache.Device, now time.Duration, uuid [16]byte) error {
	if size := device.Size(); size < MinDiskSize || size > MaxDiskSize {
		return fmt.Errorf("a disk must have from %d MiB to %d GiB", MinDiskSize>>20, MaxDiskSize>>30)
	}
	fs := &FS{device: device, Options: Options{Now: func() time.Duration { return now }, Cache: make([]byte, MinCacheSize)}}
	fs.super = newSuperblock(device.Size(), fs.seconds(), uuid)
	fs.startCache()
	for g := range fs.groups {
		if err := fs.formatGroup(g); err != nil {
			return err
		}
	}
	for _, step := range []func() error{fs.formatRoot, fs.formatJournal, fs.commit, fs.writeBackups} {
		if err := step(); err != nil {
			_, err = fs.orError(err)
			return err
		}
	}
	return nil
}

func newSuperblock(diskSize int64, now uint32, uuid [16]byte) superblock {
	const (
		blocksPerGroup   = 8 * maxBlockSize // the block bitmap fills one block
		inodeSize        = 256
		inodesPerBlock   = maxBlockSize / inodeSize
		blocksPerInode   = 2
		minLastGroup     = 2048 // blocks. A smaller one might not have room for its own metadata
		onErrorReadOnly  = 2
		neverForceACheck = 0xffff
	)
	s := superblock{
		BlockCount: uint32(diskSize / maxBlockSize), LogBlockSize: 2, LogClusterSize: 2,
		BlocksPerGroup: blocksPerGroup, ClustersPerGroup: blocksPerGroup, CheckTime: now, MaxMountCount: neverForceACheck,
		Magic: superblockMagic, State: stateClean, OnError: onErrorReadOnly, Revision: 1, FirstIno: 11, InodeSize: inodeSize,
		Compatible: compatibleJournal, Incompatible: incompatibleFileType, ReadOnlyCompatible: readOnlySparseSuper | readOnlyLargeFile,
		UUID: uuid, JournalIno: journalIno,
	}
	if last := s.BlockCount % blocksPerGroup; last < minLastGroup {
		s.BlockCount -= last
	}
	groups := uint32(s.groupCount())
	s.InodesPerGroup = s.BlockCount / blocksPerInode / groups / inodesPerBlock * inodesPerBlock
	s.InodeCount = groups * s.InodesPerGroup
	return s
}

// hasBackup reports whether group g starts with the superblock and the group descriptors, or a copy of them.
func hasBackup(g int) bool {
	for _, base := range []int{3, 5, 7} {
		power := 1
		for power < g {
			power *= base
		}
		if power == g {
			return true
		}
	}
	return g == 0
}

// formatGroup writes the descriptor and the bitmaps of group g. Its inode table is zeros already.
func (fs *FS) formatGroup(g int) error {
	blocks := fs.blocksOf(g)
	next := blocks.first
	if hasBackup(g) {
		next += Block(1 + fs.descriptorTable().count)
	}
	d := &fs.groups[g]
	*d = group{BlockBitmap: next, InodeBitmap: next + 1, InodeTable: next + 2}
	usedBlocks := int(d.InodeTable + fs.inodeTableSize() - blocks.first)
	usedInodes := 0
	if g == 0 {
		usedInodes = int(fs.super.FirstIno) - 1
		d.Directories = 1
	}
	d.FreeBlocks = uint16(blocks.count - usedBlocks)
	d.FreeInodes = uint16(int(fs.super.InodesPerGroup) - usedInodes)
	fs.super.FreeBlocks += uint32(d.FreeBlocks)
	fs.super.FreeInodes += uint32(d.FreeInodes)

	bitmaps := [][]byte{fs.newBitmap(usedBlocks, blocks.count), fs.newBitmap(usedInodes, int(fs.super.InodesPerGroup))}
	if err := fs.device.Write(fs.offsetOf(d.BlockBitmap), bitmaps); err != nil {
		return err
	}
	return fs.storeGroup(g)
}

// newBitmap returns a bitmap of count things, of which the first used are in use. The bits beyond count are set too.
func (fs *FS) newBitmap(used, count int) bitmap {
	m := make(bitmap, fs.blockSize)
	for i := range used {
		m.set(i)
	}
	for i := count; i < 8*len(m); i++ {
		m.set(i)
	}
	return m
}

func (fs *FS) newAttributes(mode uint32) Attributes {
	return Attributes{Mode: mode, Accessed: fs.Now(), Modified: fs.Now(), Changed: fs.Now()}
}

// formatRoot creates the root directory. In it is lost+found, where e2fsck puts files that have lost their names.
func (fs *FS) formatRoot() error {
	root, err := fs.newInode(Root, fs.newAttributes(abi.S_IFDIR|0o755))
	if err == nil {
		err = fs.startDir(&root, &root)
	}
	if err == nil {
		err = fs.store(&root)
	}
	if err == nil {
		_, err = fs.Create(Root, "lost+found", fs.newAttributes(abi.S_IFDIR|0o700), "")
	}
	return err
}

func (fs *FS) formatJournal() error {
	const shareOfDisk, maxLength = 64, 8192
	length := int64(min(max(fs.super.BlockCount/shareOfDisk, journal.MinLength), maxLength))
	in, err := fs.newInode(journalIno, fs.newAttributes(abi.S_IFREG|0o600))
	if err != nil {
		return err
	}
	in.Links = 1
	fs.setSize(&in, length*int64(fs.blockSize))
	for index := int64(0); index < length; {
		e, err := fs.find(&in, index, int(length-index))
		if err == nil {
			e, err = fs.fillHole(&in, index, e.count)
		}
		if err != nil {
			return err
		}
		index += int64(e.count)
	}
	if err := fs.writeData(in.Pointers[0], [][]byte{journal.Format(fs.blockSize, uint32(length), fs.super.UUID)}); err != nil {
		return err
	}
	return fs.store(&in)
}

// writeBackups copies the superblock and the group descriptors to the groups that have room for them. Only e2fsck reads the copies.
func (fs *FS) writeBackups() error {
	backup := make([]byte, (1+fs.descriptorTable().count)*fs.blockSize)
	for g := range fs.groups {
		copy(backup[fs.blockSize+g*groupSize:], abi.Bytes(&fs.groups[g]))
	}
	for g := 1; g < len(fs.groups); g++ {
		if !hasBackup(g) {
			continue
		}
		super := fs.super
		super.Group = uint16(g)
		copy(backup, abi.Bytes(&super))
		if err := fs.device.Write(fs.offsetOf(fs.blocksOf(g).first), slices.Collect(slices.Chunk(backup, fs.blockSize))); err != nil {
			return err
		}
	}
	return fs.device.Flush()
}
