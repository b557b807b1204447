package proc

import (
	"errors"
	"fmt"

	"tidemark/fs"
	"tidemark/ipc"
	"tidemark/mm"
)

// Check runs mm's checker, and names the process at fault.
func (k *Kernel) Check() error {
	err := k.Memory.Check()
	bad, ok := errors.AsType[*mm.Inconsistency](err)
	if !ok || bad.AddressSpace == nil {
		return err
	}
	for _, p := range k.processes {
		if p.AddressSpace == bad.AddressSpace {
			return fmt.Errorf("process %v, %w", p, err)
		}
	}
	return err
}

// checkEmpty runs when every program and file has gone, so whatever is still held has leaked.
func (k *Kernel) checkEmpty() error {
	if err := k.Memory.Stats().Leak(); err != nil {
		return fmt.Errorf("leak: with every program and file gone, %w", err)
	}
	files, _ := k.FS.Usage()
	objects := k.IPC.Usage()
	tasksGone := k.tasks == 0 && len(k.processes) == 0
	if !tasksGone || k.queued != 0 || k.timers != 0 || files != (fs.Limits{}) || objects != (ipc.Limits{}) {
		return fmt.Errorf("leak: with every program gone, %d tasks, %d queued signals, %d timers, files %+v and IPC objects %+v remain",
			k.tasks, k.queued, k.timers, files, objects)
	}
	return nil
}
