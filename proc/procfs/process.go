package procfs

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc"
)

// /proc/PID, and /proc/PID/task/TID. An open file remembers only the ids, so it keeps no dead process on the kernel's heap.

// A task is what one of those directories describes.
type task struct {
	*proc.Process
	thread *proc.Thread // nil for the process as a whole
}

func (t task) info() proc.Info { return t.Info(t.thread) }

// A taskID names a task. Its tid is 0 for the process as a whole.
type taskID struct{ pid, tid int }

// find returns a task, and whether it is still there.
func (p *procfs) find(id taskID) (task, bool) {
	process := p.k.Process(id.pid)
	thread := p.k.Thread(id.tid)
	if process == nil || thread == nil || thread.Process != process {
		return task{Process: process}, process != nil && (id.tid == 0 || id.tid == id.pid)
	}
	return task{Process: process, thread: thread}, true
}

// taskNames is what a thread's directory lists, in order. A process's has "task" too.
var taskNames = strings.Fields("cmdline comm cwd environ exe fd limits maps mounts pagemap smaps stat statm status")

// taskTexts writes those of them that are text.
var taskTexts = map[string]func(io.Writer, task){
	"cmdline": writeCmdline,
	"comm":    writeComm,
	"environ": writeEnviron,
	"limits":  writeLimits,
	"maps":    writeMaps,
	"smaps":   writeSmaps,
	"stat":    writeProcessStat,
	"statm":   writeStatm,
	"status":  writeStatus,
}

// processDirectory also answers to the id of any thread, though only those of processes are listed.
func (p *procfs) processDirectory(id int) *fs.Inode {
	process := p.k.ProcessOf(id)
	switch {
	case process == nil:
		return nil
	case process.PID != id:
		return p.taskDirectory(taskID{pid: process.PID, tid: id})
	}
	return p.taskDirectory(taskID{pid: id})
}

func (p *procfs) taskDirectory(id taskID) *fs.Inode {
	if _, found := p.find(id); !found {
		return nil
	}
	names := taskNames
	if id.tid == 0 {
		names = append(slices.Clone(names), "task")
	}
	return p.k.FS.NewSpecial(abi.S_IFDIR|0o555, fs.Special{
		Lookup: func(name string) *fs.Inode { return p.taskFile(id, name) },
		Names:  func() []string { return names },
	})
}

func (p *procfs) taskFile(id taskID, name string) *fs.Inode {
	var store func([]byte) error
	switch name {
	case "exe":
		return p.linkInto(id.pid, func(process *proc.Process) *fs.Inode { return process.Info(nil).Program })
	case "cwd":
		return p.linkInto(id.pid, func(process *proc.Process) *fs.Inode { return process.WorkDir })
	case "fd":
		return p.descriptorDirectory(id.pid)
	case "task":
		return p.threadsDirectory(id)
	case "mounts":
		return p.text(p.writeMounts)()
	case "pagemap":
		read := func(buf []byte, offset int64) (int, error) { return readPagemap(p.k.Process(id.pid), buf, offset) }
		return p.k.FS.NewSpecial(abi.S_IFREG|0o400, fs.Special{ReadAt: read})
	case "comm":
		store = func(text []byte) error { return p.rename(id, string(text)) }
	}
	write := taskTexts[name]
	if write == nil {
		return nil
	}
	generate := func(w io.Writer) {
		if t, found := p.find(id); found {
			write(w, t)
		}
	}
	return p.k.FS.NewText(generate, store)
}

// rename names a thread, which must be of the caller's own process.
func (p *procfs) rename(id taskID, name string) error {
	t := p.k.Thread(cmp.Or(id.tid, id.pid))
	if t == nil {
		return abi.ESRCH
	}
	if t.Process != p.k.Current().Process {
		return abi.EINVAL
	}
	name, _, _ = strings.Cut(name, "\x00")
	t.SetName(name)
	return nil
}

func (p *procfs) threadsDirectory(id taskID) *fs.Inode {
	if id.tid != 0 {
		return nil
	}
	find := func(tid int) *fs.Inode {
		if tid == 0 {
			return nil
		}
		return p.taskDirectory(taskID{pid: id.pid, tid: tid})
	}
	all := func() (tids []int) {
		process := p.k.Process(id.pid)
		if process == nil {
			return nil
		}
		for _, t := range process.Threads() {
			if t.ID != id.pid {
				tids = append(tids, t.ID)
			}
		}
		return append(tids, id.pid) // which stays, even after its thread has ended
	}
	return p.directory(nil, numbered{find: find, all: all})
}
