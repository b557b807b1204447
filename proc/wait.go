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

// Status returns the event in the form that wait4 reports.
func (e ChildEvent) Status() int32 {
	value := int32(e.Info.Value)
	switch e.Info.Code {
	case abi.CLD_EXITED:
		return value << 8
	case abi.CLD_STOPPED:
		return value<<8 | 0x7f
	case abi.CLD_CONTINUED:
		return 0xffff
	}
	return value
}

// WaitChild is waitid: it waits for news of a child, chosen by P_ALL, P_PID or P_PGID and an id.
func (t *Thread) WaitChild(by, id int, options uint32) (ChildEvent, error) {
	p := t.Process
	for {
		found := false
		for _, child := range p.children {
			isClone := child.exitSignal != abi.SIGCHLD
			if by == abi.P_PID && child.PID != id || by == abi.P_PGID && child.Group != id ||
				options&abi.WALL == 0 && isClone != (options&abi.WCLONE != 0) {
				continue
			}
			found = found || !child.isZombie() || options&abi.WEXITED != 0
			if event, ok := child.report(options); ok {
				return event, nil
			}
		}
		if !found {
			return ChildEvent{}, abi.ECHILD
		}
		if options&abi.WNOHANG != 0 {
			return ChildEvent{}, nil
		}
		if err := t.Wait(&p.changes, sched.Forever); err != nil {
			return ChildEvent{}, err
		}
	}
}

// report returns p's news, if it has the kind that options ask for, and unless told not to uses it up.
func (p *Process) report(options uint32) (e ChildEvent, ok bool) {
	switch {
	case p.isZombie():
		e.Info = p.exitInfo()
		ok = options&abi.WEXITED != 0
	case p.news == abi.CLD_STOPPED:
		e.Info = p.childInfo(p.news, int(p.stopSignal))
		ok = options&abi.WSTOPPED != 0
	case p.news == abi.CLD_CONTINUED:
		e.Info = p.childInfo(p.news, int(abi.SIGCONT))
		ok = options&abi.WCONTINUED != 0
	}
	if !ok {
		return ChildEvent{}, false
	}
	e.Usage = p.Usage()
	e.Usage.add(p.reaped)
	if options&abi.WNOWAIT == 0 {
		p.news = 0
		if p.isZombie() {
			p.parent.reaped.add(e.Usage)
			p.forget()
		}
	}
	return e, true
}
