package trace

// Calls returns the system calls with the given name, in order.
func (t *Trace) Calls(name string) []Event {
	return t.filter(func(e *Event) bool { return e.Kind == "call" && e.Call == name })
}

// Faults returns the page faults that were handled at addresses from start up to, but not including, end, in order.
func (t *Trace) Faults(start, end Hex) []Event {
	return t.filter(func(e *Event) bool { return e.Kind == "fault" && start <= e.Addr && e.Addr < end })
}

func (t *Trace) filter(keep func(*Event) bool) []Event {
	var events []Event
	for i := range t.Events {
		if keep(&t.Events[i]) {
			events = append(events, t.Events[i])
		}
	}
	return events
}
