package abi

// Constants for a pair of Unix stream sockets.
const (
	AF_UNIX      = 1
	SOCK_STREAM  = 1
	SHUT_RD      = 0
	SHUT_WR      = 1
	SHUT_RDWR    = 2
	MSG_OOB      = 1
	MSG_PEEK     = 2
	MSG_DONTWAIT = 0x40
	MSG_WAITALL  = 0x100
	MSG_NOSIGNAL = 0x4000
	SOL_SOCKET   = 1
	SO_TYPE      = 3
	SO_ERROR     = 4
	SO_SNDBUF    = 7
	SO_RCVBUF    = 8
	SO_PROTOCOL  = 38
	SO_DOMAIN    = 39
)

// Msghdr is struct msghdr.
type Msghdr struct {
	Name                uint64
	NameLen, _          uint32
	Vector, Pieces      uint64
	Control, ControlLen uint64
	Flags, _            int32
}
