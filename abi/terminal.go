package abi

// Requests for ioctl.
const (
	TCGETS     = 0x5401
	TCSETS     = 0x5402
	TCSETSW    = 0x5403
	TCSETSF    = 0x5404
	TCSBRK     = 0x5409
	TCFLSH     = 0x540b
	TIOCSCTTY  = 0x540e
	TIOCGPGRP  = 0x540f
	TIOCSPGRP  = 0x5410
	TIOCGWINSZ = 0x5413
	TIOCSWINSZ = 0x5414
	FIONREAD   = 0x541b
	FIONBIO    = 0x5421
	FIONCLEX   = 0x5450
	FIOCLEX    = 0x5451
	TCGETS2    = 0x802c542a
	TCSETS2    = 0x402c542b
	TCSETSW2   = 0x402c542c
	TCSETSF2   = 0x402c542d
	TCOFLUSH   = 1
)

// Terminal modes.
const (
	INLCR   = 0x40
	IGNCR   = 0x80
	ICRNL   = 0x100
	IUTF8   = 0x4000
	OPOST   = 1
	ONLCR   = 4
	B38400  = 0xf
	CBAUD   = 0x100f
	BOTHER  = 0x1000
	IBSHIFT = 16
	CS8     = 0x30
	CREAD   = 0x80
	ISIG    = 1
	ICANON  = 2
	ECHO    = 8
	TOSTOP  = 0x100
	ECHOE   = 0x10
	ECHOK   = 0x20
	NOFLSH  = 0x80
	ECHOCTL = 0x200
	IEXTEN  = 0x8000
)

// Indexes of the control characters.
const (
	VINTR   = 0
	VQUIT   = 1
	VERASE  = 2
	VKILL   = 3
	VEOF    = 4
	VTIME   = 5
	VMIN    = 6
	VSUSP   = 10
	VWERASE = 14
)

// Termios is the kernel's struct termios.
type Termios struct {
	Input, Output, Control, Local uint32
	Line                          uint8
	Chars                         [19]uint8
}

// Termios2 is struct termios2, which glibc uses from version 2.42 on.
type Termios2 struct {
	Termios
	InputSpeed, OutputSpeed uint32 // in bits a second
}

// Winsize is struct winsize.
type Winsize struct{ Rows, Columns, Width, Height uint16 }
