package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

const shmKey = 1234

func newSegment(p *Program) int { return p.Must(SYS_SHMGET, shmKey, 100, abi.IPC_CREAT|0o600) }

func attach(p *Program, id, flags int) mm.Addr { return mm.Addr(p.Must(SYS_SHMAT, id, nil, flags)) }

func describeSegment(p *Program, id int) abi.ShmDesc {
	var desc abi.ShmDesc
	p.Must(SYS_SHMCTL, id, abi.IPC_STAT, &desc)
	return desc
}

func TestASegmentOutlivesItsCreatorAndIsFoundByItsKey(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(func(p *Program) {
			id := newSegment(p)
			p.Store(attach(p, id, 0), 42)
		})
		Equal(t, p.Wait(child), Exited(0))
		id := p.Must(SYS_SHMGET, shmKey, 0, 0)
		Equal(t, p.Load(attach(p, id, 0)), 42)
	})
}

func TestShmgetHasRules(t *testing.T) {
	s := New(t)
	s.Config.Limits.IPC.Segments = 2
	s.Run(func(p *Program) {
		p.Fails(abi.ENOENT, SYS_SHMGET, shmKey, 100, 0)
		p.Fails(abi.EINVAL, SYS_SHMGET, shmKey, 0, abi.IPC_CREAT)
		p.Fails(abi.ENOMEM, SYS_SHMGET, shmKey, 1<<30, abi.IPC_CREAT)
		id := newSegment(p)
		Equal(t, newSegment(p), id)
		p.Fails(abi.EEXIST, SYS_SHMGET, shmKey, 100, abi.IPC_CREAT|abi.IPC_EXCL)
		p.Fails(abi.EINVAL, SYS_SHMGET, shmKey, 101, 0)
		p.Must(SYS_SHMGET, abi.IPC_PRIVATE, 100, 0o600)
		p.Fails(abi.ENOSPC, SYS_SHMGET, abi.IPC_PRIVATE, 100, 0o600)
	})
}

func TestASegmentRecordsItsUse(t *testing.T) {
	Run(t, func(p *Program) {
		id := newSegment(p)
		p.Sleep(time.Second)
		first := attach(p, id, 0)
		attach(p, id, 0)
		p.Sleep(time.Second)
		p.Must(SYS_SHMDT, first)
		p.Sleep(time.Second)
		p.Must(SYS_SHMCTL, id, abi.IPC_SET, &abi.ShmDesc{IPCPerm: abi.IPCPerm{Mode: 0o640}})
		start := int64(Booted / time.Second)
		Equal(t, describeSegment(p, id), abi.ShmDesc{
			IPCPerm: abi.IPCPerm{Key: shmKey, Mode: 0o640}, Size: 100, CreatorPID: 2, LastPID: 2, Attached: 1,
			AttachTime: start + 1, DetachTime: start + 2, ChangeTime: start + 3,
		})
	})
}

func TestARemovedSegmentLastsUntilItsLastDetach(t *testing.T) {
	Run(t, func(p *Program) {
		id := newSegment(p)
		addr := attach(p, id, 0)
		p.Store(addr, 42)
		p.Must(SYS_SHMCTL, id, abi.IPC_RMID, nil)
		p.Fails(abi.ENOENT, SYS_SHMGET, shmKey, 0, 0)
		Equal(t, describeSegment(p, id).Mode, abi.SHM_DEST|0o600)
		Equal(t, p.Load(addr), 42)
		p.Must(SYS_SHMDT, addr)
		p.Fails(abi.EINVAL, SYS_SHMAT, id, nil, 0)
		p.Fails(abi.EINVAL, SYS_SHMCTL, id, abi.IPC_RMID, nil)
		p.Fails(abi.EINVAL, SYS_SHMDT, addr)
	})
}

func TestASegmentReplacesAMappingOnlyIfAsked(t *testing.T) {
	Run(t, func(p *Program) {
		id := newSegment(p)
		p.Store(Data, 42)
		p.Fails(abi.EINVAL, SYS_SHMAT, id, Data, 0)
		Equal(t, p.Must(SYS_SHMAT, id, Data+5, abi.SHM_RND|abi.SHM_REMAP), int(Data))
		Equal(t, p.Load(Data), 0)
	})
}

func TestASegmentAttachedForReadingCannotBeWritten(t *testing.T) {
	Run(t, func(p *Program) {
		addr := attach(p, newSegment(p), abi.SHM_RDONLY)
		p.Fails(abi.EACCES, SYS_MPROTECT, addr, mm.PageSize, abi.PROT_WRITE)
		child := p.Fork(func(p *Program) { p.Store(addr, 1) })
		Equal(t, p.Wait(child), Killed(abi.SIGSEGV))
	})
}
