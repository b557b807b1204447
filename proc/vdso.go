package proc

// vdsoOwner names the vDSO in /proc/PID/maps. Every mapping of the vDSO is private, so it is never modified.
type vdsoOwner struct{}

func (vdsoOwner) Describe() (name string, inode uint64) { return "[vdso]", 0 }
func (vdsoOwner) MarkModified()                         {}

// makeVDSO puts Config.VDSO where exec can map it.
func (k *Kernel) makeVDSO() (err error) {
	if k.VDSO == nil {
		return nil
	}
	k.vdso, err = k.Memory.NewObject(0)
	if err != nil {
		return err
	}
	k.vdso.Owner = vdsoOwner{}
	_, err = k.vdso.WriteAt(k.VDSO, 0)
	return err
}
