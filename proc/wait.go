package proc

import (
	"tidemark/abi"
	"tidemark/sched"
)

// A ChildEvent is what WaitChild found. Info.Signal is 0 if there was nothing to report.
type ChildEvent struct {
	Info  abi.SigInfo
	Usage Usage
}

// Status packs the event as wait4 reports it, for macros such as WIFEXITED to decode.
func (e ChildEvent) Status() int32 {
	const stopped, continued = 0x7f, 0xffff
	value := int32(e.Info.Value)
	switch e.Info.Code {
	case abi.CLD_EXITED:
		return value << 8
	case abi.CLD_STOPPED:
		return value<<8 | stopped
	case abi.CLD_CONTINUED:
		return continued
	}
	return value // the signal that killed it
}

// WaitChild is waitid: it waits for a child to exit, stop or continue. by is P_ALL, P_PID or P_PGID, and
// with id it selects the children.
func (t *Thread) WaitChild(by, id int, options uint32) (ChildEvent, error) {
	p := t.Process
	for {
		mayChangeLater := false
		for _, child := range p.children {
			if !child.isChosen(by, id, options) {
				continue
			}
			if info, ok := child.stateChangeFor(options); ok {
				return child.collectEvent(info, options), nil
			}
			if !child.isZombie() {
				mayChangeLater = true
			}
		}
		if !mayChangeLater {
			return ChildEvent{}, abi.ECHILD
		}
		if options&abi.WNOHANG != 0 {
			return ChildEvent{}, nil
		}
		if err := t.Wait(&p.waitQueue, sched.Forever); err != nil {
			return ChildEvent{}, err
		}
	}
}

func (p *Process) isChosen(by, id int, options uint32) bool {
	switch {
	case by == abi.P_PID && p.PID != id:
		return false
	case by == abi.P_PGID && p.Group != id:
		return false
	case options&abi.WALL != 0:
		return true
	}
	isClone := p.exitSignal != abi.SIGCHLD
	wantsClones := options&abi.WCLONE != 0
	return isClone == wantsClones
}

// stateChangeFor returns p's unreported state change, and whether there is one of a kind that options ask for.
func (p *Process) stateChangeFor(options uint32) (abi.SigInfo, bool) {
	switch {
	case p.isZombie():
		return p.exitInfo(), options&abi.WEXITED != 0
	case p.stateChange == abi.CLD_STOPPED:
		return p.childInfo(p.stateChange, int(p.stopSignal)), options&abi.WSTOPPED != 0
	case p.stateChange == abi.CLD_CONTINUED:
		return p.childInfo(p.stateChange, int(abi.SIGCONT)), options&abi.WCONTINUED != 0
	}
	return abi.SigInfo{}, false
}

// collectEvent returns p's state change as an event. Unless WNOWAIT is set, it marks the change as reported, and
// reaps p if p is a zombie.
func (p *Process) collectEvent(info abi.SigInfo, options uint32) ChildEvent {
	event := ChildEvent{Info: info, Usage: p.Usage()}
	event.Usage.add(p.reaped)
	if options&abi.WNOWAIT != 0 {
		return event
	}
	p.stateChange = 0
	if p.isZombie() {
		p.parent.reaped.add(event.Usage)
		p.reap()
	}
	return event
}
