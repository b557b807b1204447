package abi

// Flags for open.
const (
	O_RDONLY    = 0
	O_WRONLY    = 1
	O_RDWR      = 2
	O_ACCMODE   = 3
	O_CREAT     = 0x40
	O_EXCL      = 0x80
	O_NOCTTY    = 0x100
	O_TRUNC     = 0x200
	O_APPEND    = 0x400
	O_NONBLOCK  = 0x800
	O_DSYNC     = 0x1000 // O_SYNC includes this bit
	O_ASYNC     = 0x2000
	O_DIRECTORY = 0x10000
	O_NOFOLLOW  = 0x20000
	O_CLOEXEC   = 0x80000
	O_PATH      = 0x200000
	O_TMPFILE   = 0x410000
)

// Arguments of the system calls that take a path.
const (
	AT_FDCWD            = -100
	AT_SYMLINK_NOFOLLOW = 0x100
	AT_REMOVEDIR        = 0x200
	AT_EACCESS          = 0x200
	AT_SYMLINK_FOLLOW   = 0x400
	AT_NO_AUTOMOUNT     = 0x800
	AT_EMPTY_PATH       = 0x1000
	RENAME_NOREPLACE    = 1
	UTIME_NOW           = 1<<30 - 1
	UTIME_OMIT          = 1<<30 - 2
	X_OK                = 1
	W_OK                = 2
	R_OK                = 4
	PATH_MAX            = 4096
	NAME_MAX            = 255
)

// File types.
const (
	S_IFMT   = 0o170000
	S_IFIFO  = 0o010000
	S_IFCHR  = 0o020000
	S_IFDIR  = 0o040000
	S_IFBLK  = 0o060000
	S_IFREG  = 0o100000
	S_IFLNK  = 0o120000
	S_IFSOCK = 0o140000
)

// Bits of a mode, above the permissions.
const (
	S_ISUID = 0o4000
	S_ISGID = 0o2000
	S_ISVTX = 0o1000 // the sticky bit
)

// Arguments of the system calls that take a file descriptor.
const (
	F_DUPFD              = 0
	F_GETFD              = 1
	F_SETFD              = 2
	F_GETFL              = 3
	F_SETFL              = 4
	F_DUPFD_CLOEXEC      = 1030
	F_SETPIPE_SZ         = 1031
	F_GETPIPE_SZ         = 1032
	FD_CLOEXEC           = 1
	SEEK_SET             = 0
	SEEK_CUR             = 1
	SEEK_END             = 2
	SEEK_DATA            = 3
	SEEK_HOLE            = 4
	EFD_SEMAPHORE        = 1
	MFD_CLOEXEC          = 1
	PIPE_BUF             = 4096
	IOV_MAX              = 1024
	FALLOC_FL_KEEP_SIZE  = 1
	FALLOC_FL_PUNCH_HOLE = 2
	POSIX_FADV_NOREUSE   = 5
	RWF_HIPRI            = 1
	RWF_DSYNC            = 2
	RWF_SYNC             = 4
	RWF_NOWAIT           = 8
)

// Event bits, which poll and epoll share.
const (
	POLLIN        = 1
	POLLPRI       = 2
	POLLOUT       = 4
	POLLERR       = 8
	POLLHUP       = 0x10
	POLLNVAL      = 0x20
	POLLRDNORM    = 0x40
	POLLWRNORM    = 0x100
	POLLRDHUP     = 0x2000
	EPOLLONESHOT  = 1 << 30
	EPOLLET       = 1 << 31
	EPOLL_CTL_ADD = 1
	EPOLL_CTL_DEL = 2
	EPOLL_CTL_MOD = 3
)

// Stat is struct stat.
type Stat struct {
	Dev, Ino, Links             uint64
	Mode, UID, GID              uint32
	_                           uint32
	Rdev                        uint64
	Size, BlockSize, Blocks     int64
	Accessed, Modified, Changed Timespec
	_                           [3]int64
}

// Statfs is struct statfs.
type Statfs struct {
	Type, BlockSize, Blocks, Free, Available, Files, FilesFree int64
	_                                                          int64
	NameMax, FragmentSize                                      int64
	_                                                          [5]int64
}

// Iovec is struct iovec.
type Iovec struct{ Base, Len uint64 }

// PollFD is struct pollfd.
type PollFD struct {
	FD               int32
	Events, Returned uint16
}

// EpollEvent is struct epoll_event, which is packed.
type EpollEvent struct {
	Events uint32
	Data   [8]byte
}

// Locks on files: fcntl's commands and types, and flock's operations.
const (
	F_GETLK      = 5
	F_SETLK      = 6
	F_SETLKW     = 7
	F_OFD_GETLK  = 36
	F_OFD_SETLK  = 37
	F_OFD_SETLKW = 38
	F_RDLCK      = 0
	F_WRLCK      = 1
	F_UNLCK      = 2
	LOCK_SH      = 1
	LOCK_EX      = 2
	LOCK_NB      = 4
	LOCK_UN      = 8
)

// Flock is struct flock.
type Flock struct {
	Type, Whence int16
	_            int32
	Start, Len   int64
	PID          int32
	_            int32
}
