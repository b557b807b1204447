package abi

import (
	"math"
	"strconv"
)

// An Errno is the reason that a system call failed.
type Errno uint8

// Error numbers.
const (
	EPERM           Errno = 1
	ENOENT          Errno = 2
	ESRCH           Errno = 3
	EINTR           Errno = 4
	EIO             Errno = 5
	ENXIO           Errno = 6
	E2BIG           Errno = 7
	ENOEXEC         Errno = 8
	EBADF           Errno = 9
	ECHILD          Errno = 10
	EAGAIN          Errno = 11
	ENOMEM          Errno = 12
	EACCES          Errno = 13
	EFAULT          Errno = 14
	EBUSY           Errno = 16
	EEXIST          Errno = 17
	EXDEV           Errno = 18
	ENODEV          Errno = 19
	ENOTDIR         Errno = 20
	EISDIR          Errno = 21
	EINVAL          Errno = 22
	ENFILE          Errno = 23
	EMFILE          Errno = 24
	ENOTTY          Errno = 25
	ETXTBSY         Errno = 26
	EFBIG           Errno = 27
	ENOSPC          Errno = 28
	ESPIPE          Errno = 29
	EROFS           Errno = 30
	EMLINK          Errno = 31
	EPIPE           Errno = 32
	ERANGE          Errno = 34
	EDEADLK         Errno = 35
	ENAMETOOLONG    Errno = 36
	ENOLCK          Errno = 37
	ENOSYS          Errno = 38
	ENOTEMPTY       Errno = 39
	ELOOP           Errno = 40
	ENOMSG          Errno = 42
	EIDRM           Errno = 43
	EOVERFLOW       Errno = 75
	ELIBBAD         Errno = 80
	ENOTSOCK        Errno = 88
	EMSGSIZE        Errno = 90
	ENOPROTOOPT     Errno = 92
	EPROTONOSUPPORT Errno = 93
	ESOCKTNOSUPPORT Errno = 94
	EOPNOTSUPP      Errno = 95
	EAFNOSUPPORT    Errno = 97
	EISCONN         Errno = 106
	ETIMEDOUT       Errno = 110
)

var errnos = [...]struct{ name, text string }{
	EPERM:           {name: "EPERM", text: "operation not permitted"},
	ENOENT:          {name: "ENOENT", text: "no such file or directory"},
	ESRCH:           {name: "ESRCH", text: "no such process"},
	EINTR:           {name: "EINTR", text: "interrupted system call"},
	EIO:             {name: "EIO", text: "input/output error"},
	ENXIO:           {name: "ENXIO", text: "no such device or address"},
	E2BIG:           {name: "E2BIG", text: "argument list too long"},
	ENOEXEC:         {name: "ENOEXEC", text: "exec format error"},
	EBADF:           {name: "EBADF", text: "bad file descriptor"},
	ECHILD:          {name: "ECHILD", text: "no child processes"},
	EAGAIN:          {name: "EAGAIN", text: "resource temporarily unavailable"},
	ENOMEM:          {name: "ENOMEM", text: "cannot allocate memory"},
	EACCES:          {name: "EACCES", text: "permission denied"},
	EFAULT:          {name: "EFAULT", text: "bad address"},
	EBUSY:           {name: "EBUSY", text: "device or resource busy"},
	EEXIST:          {name: "EEXIST", text: "file exists"},
	EXDEV:           {name: "EXDEV", text: "invalid cross-device link"},
	ENODEV:          {name: "ENODEV", text: "no such device"},
	ENOTDIR:         {name: "ENOTDIR", text: "not a directory"},
	EISDIR:          {name: "EISDIR", text: "is a directory"},
	EINVAL:          {name: "EINVAL", text: "invalid argument"},
	ENFILE:          {name: "ENFILE", text: "too many open files in system"},
	EMFILE:          {name: "EMFILE", text: "too many open files"},
	ENOTTY:          {name: "ENOTTY", text: "inappropriate ioctl for device"},
	ETXTBSY:         {name: "ETXTBSY", text: "text file busy"},
	EFBIG:           {name: "EFBIG", text: "file too large"},
	ENOSPC:          {name: "ENOSPC", text: "no space left on device"},
	ESPIPE:          {name: "ESPIPE", text: "illegal seek"},
	EROFS:           {name: "EROFS", text: "read-only file system"},
	EMLINK:          {name: "EMLINK", text: "too many links"},
	EPIPE:           {name: "EPIPE", text: "broken pipe"},
	ERANGE:          {name: "ERANGE", text: "numerical result out of range"},
	EDEADLK:         {name: "EDEADLK", text: "resource deadlock avoided"},
	ENAMETOOLONG:    {name: "ENAMETOOLONG", text: "file name too long"},
	ENOLCK:          {name: "ENOLCK", text: "no locks available"},
	ENOSYS:          {name: "ENOSYS", text: "function not implemented"},
	ENOTEMPTY:       {name: "ENOTEMPTY", text: "directory not empty"},
	ELOOP:           {name: "ELOOP", text: "too many levels of symbolic links"},
	ENOMSG:          {name: "ENOMSG", text: "no message of desired type"},
	EIDRM:           {name: "EIDRM", text: "identifier removed"},
	EOVERFLOW:       {name: "EOVERFLOW", text: "value too large for defined data type"},
	ELIBBAD:         {name: "ELIBBAD", text: "accessing a corrupted shared library"},
	ENOTSOCK:        {name: "ENOTSOCK", text: "socket operation on non-socket"},
	EMSGSIZE:        {name: "EMSGSIZE", text: "message too long"},
	ENOPROTOOPT:     {name: "ENOPROTOOPT", text: "protocol not available"},
	EPROTONOSUPPORT: {name: "EPROTONOSUPPORT", text: "protocol not supported"},
	ESOCKTNOSUPPORT: {name: "ESOCKTNOSUPPORT", text: "socket type not supported"},
	EOPNOTSUPP:      {name: "EOPNOTSUPP", text: "operation not supported"},
	EAFNOSUPPORT:    {name: "EAFNOSUPPORT", text: "address family not supported by protocol"},
	EISCONN:         {name: "EISCONN", text: "transport endpoint is already connected"},
	ETIMEDOUT:       {name: "ETIMEDOUT", text: "connection timed out"},
}

// Name returns a name such as "ENOMEM".
func (e Errno) Name() string {
	if int(e) < len(errnos) && errnos[e].name != "" {
		return errnos[e].name
	}
	return "errno " + strconv.Itoa(int(e))
}

func (e Errno) Error() string {
	if int(e) < len(errnos) && errnos[e].text != "" {
		return errnos[e].text
	}
	return e.Name()
}

// ErrnoOf returns the error in a system call's raw result, or 0 if the call succeeded. A system call that fails returns the
// negated error number.
func ErrnoOf(result int64) Errno {
	if result < -math.MaxUint8 || result >= 0 {
		return 0
	}
	return Errno(-result)
}
