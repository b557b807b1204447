package abi

// System V IPC: shared memory, semaphores and message queues.
const (
	IPC_PRIVATE = 0
	IPC_CREAT   = 0o1000
	IPC_EXCL    = 0o2000
	IPC_NOWAIT  = 0o4000
	IPC_RMID    = 0
	IPC_SET     = 1
	IPC_STAT    = 2

	SHM_DEST   = 0o1000
	SHM_RDONLY = 0o10000
	SHM_RND    = 0o20000
	SHM_REMAP  = 0o40000
	SHM_EXEC   = 0o100000

	SEM_UNDO = 0x1000
	GETPID   = 11
	GETVAL   = 12
	GETALL   = 13
	GETNCNT  = 14
	GETZCNT  = 15
	SETVAL   = 16
	SETALL   = 17
	SEMOPM   = 500   // the maximum number of operations in one semop
	SEMVMX   = 32767 // the maximum value of a semaphore
	SEMMSL   = 32000 // the maximum number of semaphores in one set

	MSG_NOERROR = 0o10000
	MSG_EXCEPT  = 0o20000
	MSG_COPY    = 0o40000
	MSGMAX      = 8192  // the maximum size of a message, in bytes
	MSGMNB      = 16384 // the capacity of a new queue, in bytes
)

// IPCPerm is struct ipc_perm.
type IPCPerm struct {
	Key                              int32
	UID, GID, CreatorUID, CreatorGID uint32
	Mode                             uint32
	_                                [3]uint64
}

// ShmDesc is struct shmid_ds.
type ShmDesc struct {
	IPCPerm
	Size                               uint64
	AttachTime, DetachTime, ChangeTime int64
	CreatorPID, LastPID                int32
	Attached                           uint64
	_                                  [2]uint64
}

// SemDesc is struct semid_ds.
type SemDesc struct {
	IPCPerm
	OperationTime, _ int64
	ChangeTime, _    int64
	Count            uint64
	_                [2]uint64
}

// SemOp is struct sembuf.
type SemOp struct {
	Index         uint16
	Change, Flags int16
}

// MsgDesc is struct msqid_ds.
type MsgDesc struct {
	IPCPerm
	SendTime, ReceiveTime, ChangeTime int64
	Bytes, Messages, MaxBytes         uint64
	SenderPID, ReceiverPID            int32
	_                                 [2]uint64
}
