package abi

// Flags for clone.
const (
	CSIGNAL              = 0xff
	CLONE_VM             = 0x100
	CLONE_FS             = 0x200
	CLONE_FILES          = 0x400
	CLONE_SIGHAND        = 0x800
	CLONE_PTRACE         = 0x2000
	CLONE_VFORK          = 0x4000
	CLONE_THREAD         = 0x10000
	CLONE_SYSVSEM        = 0x40000
	CLONE_SETTLS         = 0x80000
	CLONE_PARENT_SETTID  = 0x100000
	CLONE_CHILD_CLEARTID = 0x200000
	CLONE_DETACHED       = 0x400000
	CLONE_UNTRACED       = 0x800000
	CLONE_CHILD_SETTID   = 0x1000000
	CLONE_IO             = 0x80000000
)

// Arguments of wait4 and waitid.
const (
	WNOHANG    = 1
	WSTOPPED   = 2
	WEXITED    = 4
	WCONTINUED = 8
	WNOWAIT    = 0x1000000
	WNOTHREAD  = 0x20000000
	WALL       = 0x40000000
	WCLONE     = 0x80000000
	P_ALL      = 0
	P_PID      = 1
	P_PGID     = 2
)

// Resources for getrlimit and setrlimit, and the targets of getrusage.
const (
	RLIMIT_CPU        = 0
	RLIMIT_FSIZE      = 1
	RLIMIT_DATA       = 2
	RLIMIT_STACK      = 3
	RLIMIT_CORE       = 4
	RLIMIT_NPROC      = 6
	RLIMIT_NOFILE     = 7
	RLIMIT_MEMLOCK    = 8
	RLIMIT_AS         = 9
	RLIMIT_SIGPENDING = 11
	RLIM_NLIMITS      = 16
	RLIM_INFINITY     = 1<<64 - 1
	RUSAGE_SELF       = 0
	RUSAGE_CHILDREN   = -1
	RUSAGE_THREAD     = 1
	PRIO_PROCESS      = 0
	PRIO_PGRP         = 1
	PRIO_USER         = 2
)

// Operations of futex.
const (
	FUTEX_WAIT           = 0
	FUTEX_WAKE           = 1
	FUTEX_REQUEUE        = 3
	FUTEX_CMP_REQUEUE    = 4
	FUTEX_WAIT_BITSET    = 9
	FUTEX_WAKE_BITSET    = 10
	FUTEX_PRIVATE_FLAG   = 128
	FUTEX_CLOCK_REALTIME = 256
)

// Parts of a robust futex's word.
const (
	FUTEX_WAITERS    = 1 << 31
	FUTEX_OWNER_DIED = 1 << 30
	FUTEX_TID_MASK   = 1<<30 - 1
)

// RobustListHead is struct robust_list_head.
type RobustListHead struct {
	First   uint64 // the address of an entry, whose first word is the address of the next
	Offset  int64  // the offset from an entry to its futex
	Pending uint64 // the entry that is being added or removed, or 0
}

// Versions of capget's structures, and the last capability that Linux 6.1 has.
const (
	LINUX_CAPABILITY_VERSION_1 = 0x19980330
	LINUX_CAPABILITY_VERSION_2 = 0x20071026
	LINUX_CAPABILITY_VERSION_3 = 0x20080522
	CAP_LAST_CAP               = 40
)

// CapHeader is struct __user_cap_header_struct.
type CapHeader struct {
	Version uint32
	PID     int32
}

// CapData is struct __user_cap_data_struct.
type CapData struct{ Effective, Permitted, Inheritable uint32 }

// Options of prctl and arch_prctl.
const (
	PR_SET_NAME = 15
	PR_GET_NAME = 16
	ARCH_SET_GS = 0x1001
	ARCH_SET_FS = 0x1002
	ARCH_GET_FS = 0x1003
	ARCH_GET_GS = 0x1004
)

// Arguments of getrandom and reboot.
const (
	GRND_NONBLOCK              = 1
	GRND_RANDOM                = 2
	GRND_INSECURE              = 4
	LINUX_REBOOT_MAGIC1        = 0xfee1dead
	LINUX_REBOOT_MAGIC2        = 0x28121969
	LINUX_REBOOT_CMD_HALT      = 0xcdef0123
	LINUX_REBOOT_CMD_POWER_OFF = 0x4321fedc
)

// Keys of the auxiliary vector.
const (
	AT_PHDR         = 3
	AT_PHENT        = 4
	AT_PHNUM        = 5
	AT_PAGESZ       = 6
	AT_BASE         = 7
	AT_FLAGS        = 8
	AT_ENTRY        = 9
	AT_UID          = 11
	AT_EUID         = 12
	AT_GID          = 13
	AT_EGID         = 14
	AT_PLATFORM     = 15
	AT_HWCAP        = 16
	AT_CLKTCK       = 17
	AT_SECURE       = 23
	AT_RANDOM       = 25
	AT_HWCAP2       = 26
	AT_EXECFN       = 31
	AT_SYSINFO_EHDR = 33
	AT_MINSIGSTKSZ  = 51
)

// Rlimit is struct rlimit.
type Rlimit struct{ Soft, Hard uint64 }

// Rusage is struct rusage.
type Rusage struct {
	User, System             Timeval
	MaxRSS                   int64
	_                        [3]int64
	MinorFaults, MajorFaults int64
	_                        [8]int64
}

// Utsname is struct utsname.
type Utsname struct{ System, Node, Release, Version, Machine, Domain [65]byte }
