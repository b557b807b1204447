package fs

import "tidemark/abi"

// A running program maps its file's pages, so a write to the file would change its code while it runs. So a file can be run,
// or be open for writing, but not both. The error is ETXTBSY, "text file busy".

// MayRun says why n cannot be run, or returns nil.
func (n *Inode) MayRun() error {
	if !n.Is(abi.S_IFREG) || !n.IsExecutable() {
		return abi.EACCES
	}
	if err := n.fileSystem.open(n); err != nil {
		return err
	}
	if n.data == nil {
		return abi.EACCES
	}
	if n.writers > 0 {
		return abi.ETXTBSY
	}
	return nil
}

// BeginRun is IncRef, for a process that runs n.
func (n *Inode) BeginRun() *Inode {
	n.runners++
	return n.IncRef()
}

// EndRun undoes BeginRun.
func (n *Inode) EndRun() {
	n.runners--
	n.DecRef()
}

// openByName is Open for a file that a path led to. As on Linux, one that memfd_create opens does not count as a writer.
func (n *Inode) openByName(entry *Dentry, flags int) (*File, error) {
	if Writes(flags) && n.runners > 0 {
		return nil, abi.ETXTBSY
	}
	if err := n.MayModify(); err != nil && Writes(flags) && n.Is(abi.S_IFREG) {
		return nil, err
	}
	f, err := n.open(entry, flags)
	if err == nil && Writes(flags) {
		f.isWriter = true
		n.writers++
	}
	return f, err
}
