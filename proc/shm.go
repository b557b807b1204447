package proc

import (
	"fmt"
	"slices"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/page"
	"tidemark/mm/region"
)

// A segment is System V shared memory: an object that is found by number.
type segment struct {
	id     int
	object *mm.Object
	desc   abi.ShmDesc
}

const permissionBits = 0o777

// Describe implements mm.Label.
func (s *segment) Describe() (string, uint64) {
	return fmt.Sprintf("/SYSV%08x (deleted)", uint32(s.desc.Key)), uint64(s.id)
}

// Stored implements mm.Label. A segment keeps no time for that.
func (s *segment) Stored() {}

func (s *segment) removed() bool { return s.desc.Mode&abi.SHM_DEST != 0 }

// remove lets the segment go with its last attachment.
func (s *segment) remove() {
	if !s.removed() {
		s.desc.Key = abi.IPC_PRIVATE
		s.desc.Mode |= abi.SHM_DEST
		s.object.Release()
	}
}

// findSegment first forgets the removed segments that nobody has attached.
func (k *Kernel) findSegment(match func(*segment) bool) *segment {
	k.segments = slices.DeleteFunc(k.segments, func(s *segment) bool { return s.removed() && s.object.Views() == 0 })
	if i := slices.IndexFunc(k.segments, match); i >= 0 {
		return k.segments[i]
	}
	return nil
}

func (k *Kernel) segment(id int) *segment {
	return k.findSegment(func(s *segment) bool { return s.id == id })
}

func (k *Kernel) seconds() int64 { return int64(k.Realtime() / time.Second) }

// ShmGet is shmget.
func (p *Process) ShmGet(key int32, size uint64, flags int) (int, error) {
	s := p.k.findSegment(func(s *segment) bool { return key != abi.IPC_PRIVATE && s.desc.Key == key })
	switch {
	case s == nil && key != abi.IPC_PRIVATE && flags&abi.IPC_CREAT == 0:
		return 0, abi.ENOENT
	case s == nil:
		return p.newSegment(key, size, flags)
	case flags&abi.IPC_CREAT != 0 && flags&abi.IPC_EXCL != 0:
		return 0, abi.EEXIST
	case size > s.desc.Size:
		return 0, abi.EINVAL
	}
	return s.id, nil
}

func (p *Process) newSegment(key int32, size uint64, flags int) (int, error) {
	k := p.k
	const knownFlags = abi.IPC_CREAT | abi.IPC_EXCL | permissionBits
	if size == 0 || size > mm.MaxObjectSize || flags&^knownFlags != 0 {
		return 0, abi.EINVAL
	}
	if len(k.segments) >= k.Limits.Segments {
		return 0, abi.ENOSPC
	}
	object, err := k.Memory.NewObject(uint64(mm.Addr(size).PageUp()))
	if err != nil {
		return 0, err
	}
	k.lastShmID++
	desc := abi.ShmDesc{Key: key, Mode: uint32(flags & permissionBits), Size: size, ChangeTime: k.seconds(), CreatorPID: int32(p.PID)}
	s := &segment{id: k.lastShmID, object: object, desc: desc}
	object.Label = s
	k.segments = append(k.segments, s)
	return s.id, nil
}

// ShmAttach is shmat.
func (p *Process) ShmAttach(id int, addr mm.Addr, flags int) (mm.Addr, error) {
	s := p.k.segment(id)
	if flags&abi.SHM_RND != 0 {
		addr = addr.PageDown()
	}
	if s == nil || addr == 0 && flags&abi.SHM_REMAP != 0 {
		return 0, abi.EINVAL
	}
	m := mm.Mapping{Addr: addr, Size: s.desc.Size, Perm: mm.Read | mm.Write, Kind: region.Segment, Object: s.object, Shared: true}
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
	if p.Locking.Future && p.Space.CheckLock(page.CountFor(m.Size)).Cause != abi.Granted {
		return 0, abi.EAGAIN
	}
	addr, err := p.Space.Map(m)
	if err == abi.EEXIST {
		return 0, abi.EINVAL
	}
	if err != nil {
		return 0, err
	}
	s.desc.AttachTime = p.k.seconds()
	s.desc.LastPID = int32(p.PID)
	return addr, nil
}

// ShmDetach is shmdt.
func (p *Process) ShmDetach(addr mm.Addr) error {
	object, err := p.Space.Detach(addr)
	if err != nil {
		return err
	}
	s := object.Label.(*segment)
	s.desc.DetachTime = p.k.seconds()
	s.desc.LastPID = int32(p.PID)
	return nil
}

// ShmControl is shmctl. IPC_STAT fills desc, and IPC_SET reads it.
func (k *Kernel) ShmControl(id, command int, desc *abi.ShmDesc) error {
	switch s := k.segment(id); {
	case s == nil:
		return abi.EINVAL
	case command == abi.IPC_RMID:
		s.remove()
	case command == abi.IPC_STAT:
		*desc = s.desc
		desc.Attached = uint64(s.object.Views())
	case command == abi.IPC_SET:
		s.desc.UID, s.desc.GID, s.desc.ChangeTime = desc.UID, desc.GID, k.seconds()
		s.desc.Mode = s.desc.Mode&^permissionBits | desc.Mode&permissionBits
	default:
		return abi.EINVAL
	}
	return nil
}
