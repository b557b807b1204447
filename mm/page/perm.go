package page

import "tidemark/abi"

// A Perm is a set of permissions.
type Perm uint8

// The kinds of access.
const (
	Read  Perm = abi.PROT_READ
	Write Perm = abi.PROT_WRITE
	Exec  Perm = abi.PROT_EXEC
)

// Has reports whether p includes access.
func (p Perm) Has(access Perm) bool { return p&access == access }

// Allows reports whether the hardware would allow the access. On x86, a page that allows any access can also be read.
func (p Perm) Allows(access Perm) bool {
	if access == Read {
		return p != 0
	}
	return p.Has(access)
}

// String returns p as in "rw-".
func (p Perm) String() string {
	text := []byte("---")
	if p.Has(Read) {
		text[0] = 'r'
	}
	if p.Has(Write) {
		text[1] = 'w'
	}
	if p.Has(Exec) {
		text[2] = 'x'
	}
	return string(text)
}
