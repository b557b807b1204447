package ipc

import (
	"fmt"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/region"
)

// A Segment is System V shared memory: a memory object that is found by its ID. Linux calls it shmid_kernel.
type Segment struct {
	header
	object *mm.Object
	desc   abi.ShmDesc
}

// GetSegment is shmget, for the process pid.
func (ns *Namespace) GetSegment(key int32, size uint64, flags, pid int) (int, error) {
	ns.forgetDetachedSegments()
	s, found, err := ns.segments.byKey(key, flags)
	const knownFlags = abi.IPC_CREAT | abi.IPC_EXCL | permissionBits
	switch {
	case err != nil:
		return 0, err
	case found && size > s.desc.Size:
		return 0, abi.EINVAL
	case found:
		return s.id, nil
	case size == 0 || size > mm.MaxObjectSize || flags&^knownFlags != 0:
		return 0, abi.EINVAL
	case len(ns.segments.objects) >= ns.limits.Segments:
		return 0, abi.ENOSPC
	}
	object, err := ns.mem.NewObject(uint64(mm.Addr(size).PageUp()))
	if err != nil {
		return 0, err
	}
	s = &Segment{object: object, desc: abi.ShmDesc{Size: size, ChangeTime: ns.seconds(), CreatorPID: int32(pid)}}
	object.Owner = s
	return ns.segments.add(ns, s, key, flags), nil
}

// Segment returns the segment with the given ID, or fails with EINVAL.
func (ns *Namespace) Segment(id int) (*Segment, error) {
	ns.forgetDetachedSegments()
	return ns.segments.byID(id)
}

// forgetDetachedSegments drops the removed segments that no process has attached any more.
func (ns *Namespace) forgetDetachedSegments() {
	ns.segments.objects = deleteFunc(ns.segments.objects, func(s *Segment) bool { return s.removed() && s.object.RegionCount() == 0 })
}

// Describe implements mm.Label.
func (s *Segment) Describe() (string, uint64) {
	return fmt.Sprintf("/SYSV%08x (deleted)", uint32(s.perm.Key)), uint64(s.id)
}

// MarkModified implements mm.Label. A segment has no modification time.
func (s *Segment) MarkModified() {}

// Size returns the segment's size in bytes.
func (s *Segment) Size() uint64 { return s.desc.Size }

// Attach is shmat, for the process pid, whose address space is address space.
func (s *Segment) Attach(space *mm.AddressSpace, addr mm.Addr, flags, pid int) (mm.Addr, error) {
	if flags&abi.SHM_RND != 0 {
		addr = addr.PageDown()
	}
	if addr == 0 && flags&abi.SHM_REMAP != 0 {
		return 0, abi.EINVAL
	}
	m := mm.MapRequest{Addr: addr, Size: s.desc.Size, Perm: mm.Read | mm.Write, Kind: region.Segment, Object: s.object, Shared: true}
	if flags&abi.SHM_RDONLY != 0 {
		m.Perm = mm.Read
		m.ReadOnly = true
	}
	if flags&abi.SHM_EXEC != 0 {
		m.Perm |= mm.Exec
	}
	if flags&abi.SHM_REMAP != 0 {
		m.Placement = mm.Replace
	} else if addr != 0 {
		m.Placement = mm.NoReplace
	}
	addr, err := space.Map(m)
	if err == abi.EEXIST {
		return 0, abi.EINVAL
	}
	if err != nil {
		return 0, err
	}
	s.desc.AttachTime = s.ns.seconds()
	s.desc.LastPID = int32(pid)
	return addr, nil
}

// Detach is shmdt, for the process pid, whose address space is address space.
func (ns *Namespace) Detach(space *mm.AddressSpace, addr mm.Addr, pid int) error {
	object, err := space.Detach(addr)
	if err != nil {
		return err
	}
	s := object.Owner.(*Segment)
	s.desc.DetachTime = ns.seconds()
	s.desc.LastPID = int32(pid)
	return nil
}

// Stat is IPC_STAT.
func (s *Segment) Stat() abi.ShmDesc {
	desc := s.desc
	desc.IPCPerm = s.perm
	desc.Attached = uint64(s.object.RegionCount())
	return desc
}

// Set is IPC_SET.
func (s *Segment) Set(to abi.ShmDesc) {
	s.setPerm(to.IPCPerm)
	s.desc.ChangeTime = s.ns.seconds()
}

func (s *Segment) removed() bool { return s.perm.Mode&abi.SHM_DEST != 0 }

// Remove is IPC_RMID. The segment loses its key now, and its memory when the last process detaches it.
func (s *Segment) Remove() {
	if !s.removed() {
		s.perm.Key = abi.IPC_PRIVATE
		s.perm.Mode |= abi.SHM_DEST
		s.object.DecRef()
	}
}
