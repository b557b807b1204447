package strace

// How flags are spelt, and which arguments are which flags.

var (
	protection = spelling{
		values: words{0: "PROT_NONE"},
		bits:   words{1: "PROT_READ", 2: "PROT_WRITE", 4: "PROT_EXEC", 0x1000000: "PROT_GROWSDOWN", 0x2000000: "PROT_GROWSUP"},
	}
	mapFlags = spelling{
		field:  0xf,
		values: words{1: "MAP_SHARED", 2: "MAP_PRIVATE", 3: "MAP_SHARED_VALIDATE"},
		bits: words{
			0x10: "MAP_FIXED", 0x20: "MAP_ANONYMOUS", 0x40: "MAP_32BIT", 0x100: "MAP_GROWSDOWN", 0x800: "MAP_DENYWRITE",
			0x1000: "MAP_EXECUTABLE", 0x2000: "MAP_LOCKED", 0x4000: "MAP_NORESERVE", 0x8000: "MAP_POPULATE",
			0x10000: "MAP_NONBLOCK", 0x20000: "MAP_STACK", 0x40000: "MAP_HUGETLB", 0x100000: "MAP_FIXED_NOREPLACE",
		},
	}
	remapFlags = spelling{
		bits: words{1: "MREMAP_MAYMOVE", 2: "MREMAP_FIXED", 4: "MREMAP_DONTUNMAP"},
	}
	syncFlags = spelling{
		bits: words{1: "MS_ASYNC", 2: "MS_INVALIDATE", 4: "MS_SYNC"},
	}
	lockAllFlags = spelling{
		bits: words{1: "MCL_CURRENT", 2: "MCL_FUTURE", 4: "MCL_ONFAULT"},
	}
	lockFlags = spelling{
		bits: words{1: "MLOCK_ONFAULT"},
	}
	advice = spelling{
		field: whole,
		values: words{
			0: "MADV_NORMAL", 1: "MADV_RANDOM", 2: "MADV_SEQUENTIAL", 3: "MADV_WILLNEED", 4: "MADV_DONTNEED",
			8: "MADV_FREE", 9: "MADV_REMOVE", 0xa: "MADV_DONTFORK", 0xb: "MADV_DOFORK", 0xc: "MADV_MERGEABLE",
			0xd: "MADV_UNMERGEABLE", 0xe: "MADV_HUGEPAGE", 0xf: "MADV_NOHUGEPAGE", 0x10: "MADV_DONTDUMP",
			0x11: "MADV_DODUMP", 0x12: "MADV_WIPEONFORK", 0x13: "MADV_KEEPONFORK", 0x14: "MADV_COLD", 0x15: "MADV_PAGEOUT",
			0x16: "MADV_POPULATE_READ", 0x17: "MADV_POPULATE_WRITE", 0x19: "MADV_COLLAPSE",
		},
	}
	resource = spelling{
		field: whole,
		values: words{
			0: "RLIMIT_CPU", 1: "RLIMIT_FSIZE", 2: "RLIMIT_DATA", 3: "RLIMIT_STACK", 4: "RLIMIT_CORE", 5: "RLIMIT_RSS",
			6: "RLIMIT_NPROC", 7: "RLIMIT_NOFILE", 8: "RLIMIT_MEMLOCK", 9: "RLIMIT_AS", 0xa: "RLIMIT_LOCKS",
			0xb: "RLIMIT_SIGPENDING", 0xc: "RLIMIT_MSGQUEUE", 0xd: "RLIMIT_NICE", 0xe: "RLIMIT_RTPRIO",
			0xf: "RLIMIT_RTTIME",
		},
	}
	openFlags = spelling{
		field:  3,
		values: words{0: "O_RDONLY", 1: "O_WRONLY", 2: "O_RDWR"},
		bits: words{
			0x40: "O_CREAT", 0x80: "O_EXCL", 0x100: "O_NOCTTY", 0x200: "O_TRUNC", 0x400: "O_APPEND", 0x800: "O_NONBLOCK",
			0x1000: "O_DSYNC", 0x4000: "O_DIRECT", 0x10000: "O_DIRECTORY", 0x20000: "O_NOFOLLOW", 0x40000: "O_NOATIME",
			0x80000: "O_CLOEXEC", 0x200000: "O_PATH",
		},
	}
	streamFlags = spelling{
		bits: words{0x800: "O_NONBLOCK", 0x80000: "O_CLOEXEC"},
	}
	directory = spelling{
		field:  whole,
		values: words{0xffffff9c: "AT_FDCWD"},
	}
	pathFlags = spelling{
		bits: words{
			0x100: "AT_SYMLINK_NOFOLLOW", 0x200: "AT_REMOVEDIR", 0x400: "AT_SYMLINK_FOLLOW", 0x800: "AT_NO_AUTOMOUNT",
			0x1000: "AT_EMPTY_PATH",
		},
	}
	access = spelling{
		values: words{0: "F_OK"},
		bits:   words{1: "X_OK", 2: "W_OK", 4: "R_OK"},
	}
	whence = spelling{
		field:  whole,
		values: words{0: "SEEK_SET", 1: "SEEK_CUR", 2: "SEEK_END", 3: "SEEK_DATA", 4: "SEEK_HOLE"},
	}
	fileCommand = spelling{
		field: whole,
		values: words{
			0: "F_DUPFD", 1: "F_GETFD", 2: "F_SETFD", 3: "F_GETFL", 4: "F_SETFL", 5: "F_GETLK", 6: "F_SETLK",
			7: "F_SETLKW", 0x24: "F_OFD_GETLK", 0x25: "F_OFD_SETLK", 0x26: "F_OFD_SETLKW", 0x406: "F_DUPFD_CLOEXEC",
			0x407: "F_SETPIPE_SZ", 0x408: "F_GETPIPE_SZ",
		},
	}
	fileLock = spelling{
		bits: words{1: "LOCK_SH", 2: "LOCK_EX", 4: "LOCK_NB", 8: "LOCK_UN"},
	}
	terminalCommand = spelling{
		field: whole,
		values: words{
			0x5401: "TCGETS", 0x5402: "TCSETS", 0x5403: "TCSETSW", 0x5404: "TCSETSF", 0x540f: "TIOCGPGRP",
			0x5410: "TIOCSPGRP", 0x5413: "TIOCGWINSZ", 0x5414: "TIOCSWINSZ", 0x541b: "TIOCINQ",
		},
	}
	epollCommand = spelling{
		field:  whole,
		values: words{1: "EPOLL_CTL_ADD", 2: "EPOLL_CTL_DEL", 3: "EPOLL_CTL_MOD"},
	}
	signal = spelling{
		field: whole,
		values: words{
			1: "SIGHUP", 2: "SIGINT", 3: "SIGQUIT", 4: "SIGILL", 5: "SIGTRAP", 6: "SIGABRT", 7: "SIGBUS", 8: "SIGFPE",
			9: "SIGKILL", 0xa: "SIGUSR1", 0xb: "SIGSEGV", 0xc: "SIGUSR2", 0xd: "SIGPIPE", 0xe: "SIGALRM", 0xf: "SIGTERM",
			0x10: "SIGSTKFLT", 0x11: "SIGCHLD", 0x12: "SIGCONT", 0x13: "SIGSTOP", 0x14: "SIGTSTP", 0x15: "SIGTTIN",
			0x16: "SIGTTOU", 0x17: "SIGURG", 0x18: "SIGXCPU", 0x19: "SIGXFSZ", 0x1a: "SIGVTALRM", 0x1b: "SIGPROF",
			0x1c: "SIGWINCH", 0x1d: "SIGIO", 0x1e: "SIGPWR", 0x1f: "SIGSYS",
		},
	}
	maskCommand = spelling{
		field:  whole,
		values: words{0: "SIG_BLOCK", 1: "SIG_UNBLOCK", 2: "SIG_SETMASK"},
	}
	cloneFlags = spelling{
		field:  0xff,
		values: words{0x11: "SIGCHLD"},
		bits: words{
			0x100: "CLONE_VM", 0x200: "CLONE_FS", 0x400: "CLONE_FILES", 0x800: "CLONE_SIGHAND", 0x4000: "CLONE_VFORK",
			0x8000: "CLONE_PARENT", 0x10000: "CLONE_THREAD", 0x40000: "CLONE_SYSVSEM", 0x80000: "CLONE_SETTLS",
			0x100000: "CLONE_PARENT_SETTID", 0x200000: "CLONE_CHILD_CLEARTID", 0x1000000: "CLONE_CHILD_SETTID",
		},
	}
	waitFlags = spelling{
		bits: words{1: "WNOHANG", 2: "WUNTRACED", 4: "WEXITED", 8: "WCONTINUED", 0x1000000: "WNOWAIT"},
	}
	futexCommand = spelling{
		field: 0x7f,
		values: words{
			0: "FUTEX_WAIT", 1: "FUTEX_WAKE", 3: "FUTEX_REQUEUE", 4: "FUTEX_CMP_REQUEUE", 5: "FUTEX_WAKE_OP",
			9: "FUTEX_WAIT_BITSET", 0xa: "FUTEX_WAKE_BITSET",
		},
		bits: words{0x80: "FUTEX_PRIVATE_FLAG", 0x100: "FUTEX_CLOCK_REALTIME"},
	}
	clock = spelling{
		field: whole,
		values: words{
			0: "CLOCK_REALTIME", 1: "CLOCK_MONOTONIC", 2: "CLOCK_PROCESS_CPUTIME_ID", 3: "CLOCK_THREAD_CPUTIME_ID",
			4: "CLOCK_MONOTONIC_RAW", 5: "CLOCK_REALTIME_COARSE", 6: "CLOCK_MONOTONIC_COARSE", 7: "CLOCK_BOOTTIME",
		},
	}
	segmentCommand = spelling{
		field:  whole,
		values: words{0x1001: "ARCH_SET_GS", 0x1002: "ARCH_SET_FS", 0x1003: "ARCH_GET_FS", 0x1004: "ARCH_GET_GS"},
	}
	option = spelling{
		field:  whole,
		values: words{0xf: "PR_SET_NAME", 0x10: "PR_GET_NAME", 0x53564d41: "PR_SET_VMA", 0x54494445: "PR_TIDEMARK"},
	}
	randomFlags = spelling{
		bits: words{1: "GRND_NONBLOCK", 2: "GRND_RANDOM", 4: "GRND_INSECURE"},
	}
)

// spellings are by the call's name, and then by the argument's place, from 0.
var spellings = map[string]map[int]spelling{
	"mmap": {2: protection, 3: mapFlags}, "mprotect": {2: protection}, "mremap": {3: remapFlags}, "msync": {2: syncFlags},
	"madvise": {2: advice}, "mlockall": {0: lockAllFlags}, "mlock2": {2: lockFlags},
	"getrlimit": {0: resource}, "setrlimit": {0: resource}, "prlimit64": {1: resource},

	"open": {1: openFlags}, "openat": {0: directory, 2: openFlags}, "access": {1: access},
	"faccessat": {0: directory, 2: access}, "faccessat2": {0: directory, 2: access},
	"newfstatat": {0: directory, 3: pathFlags}, "unlinkat": {0: directory, 2: pathFlags}, "utimensat": {0: directory, 3: pathFlags},
	"fchownat": {0: directory, 4: pathFlags}, "linkat": {0: directory, 2: directory, 4: pathFlags},
	"mkdirat": {0: directory}, "mknodat": {0: directory}, "readlinkat": {0: directory}, "fchmodat": {0: directory},
	"symlinkat": {1: directory}, "renameat": {0: directory, 2: directory}, "renameat2": {0: directory, 2: directory},
	"lseek": {2: whence}, "fcntl": {1: fileCommand}, "flock": {1: fileLock}, "ioctl": {1: terminalCommand},
	"pipe2": {1: streamFlags}, "dup3": {2: streamFlags}, "epoll_ctl": {1: epollCommand},

	"rt_sigaction": {0: signal}, "rt_sigprocmask": {0: maskCommand}, "rt_sigqueueinfo": {1: signal},
	"kill": {1: signal}, "tkill": {1: signal}, "tgkill": {2: signal},
	"clone": {0: cloneFlags}, "wait4": {2: waitFlags}, "waitid": {3: waitFlags}, "futex": {1: futexCommand},
	"clock_gettime": {0: clock}, "clock_getres": {0: clock}, "clock_nanosleep": {0: clock},
	"arch_prctl": {0: segmentCommand}, "prctl": {0: option}, "getrandom": {2: randomFlags},
}
