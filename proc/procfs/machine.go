package procfs

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/commit"
)

func kB(n mm.Pages) uint64 { return n.Bytes() / 1024 }

func ticks(d time.Duration) int64 { return int64(d / abi.ClockTick) }

func (p *procfs) writeMeminfo(w io.Writer) {
	m := p.k.Memory.Stats()
	line := func(name string, n mm.Pages) { fmt.Fprintf(w, "%-15s %8d kB\n", name+":", kB(n)) }
	line("MemTotal", m.Frames)
	line("MemFree", m.FreeFrames)
	line("MemAvailable", m.FreeFrames)
	line("Buffers", 0)
	line("Cached", 0)
	line("SwapCached", m.SwapCached)
	line("Unevictable", m.Locked)
	line("Mlocked", m.Locked)
	line("SwapTotal", m.Slots)
	line("SwapFree", m.FreeSlots)
	line("Dirty", m.Dirty)
	line("Writeback", m.Writeback)
	line("SReclaimable", 0)
	line("CommitLimit", m.CommitLimit)
	line("Committed_AS", m.Committed)
}

func (p *procfs) writeVmstat(w io.Writer) {
	m := p.k.Memory.Stats()
	var faults uint64
	for _, n := range m.Faults {
		faults += n
	}
	fmt.Fprintln(w, "nr_free_pages", m.FreeFrames)
	fmt.Fprintln(w, "pswpin", m.SwapIns)
	fmt.Fprintln(w, "pswpout", m.SwapOuts)
	fmt.Fprintln(w, "pgfault", faults)
	fmt.Fprintln(w, "pgmajfault", m.Faults[mm.SwappedIn]+m.Faults[mm.FromDisk])
	fmt.Fprintln(w, "pgsteal_kswapd", m.BackgroundVictims)
	fmt.Fprintln(w, "allocstall_normal", m.DirectReclaims)
	fmt.Fprintln(w, "oom_kill", p.k.Stats().OOMKills)
	fmt.Fprintln(w, "nr_tlb_remote_flush", m.Shootdowns)
	fmt.Fprintln(w, "nr_tlb_remote_flush_received", m.CPUsStopped)

	// These are our own.
	fmt.Fprintln(w, "pgzeroed", m.Faults[mm.ZeroFilled])
	fmt.Fprintln(w, "cow_copied", m.Faults[mm.Copied])
	fmt.Fprintln(w, "cow_reused", m.Faults[mm.Reused])
	fmt.Fprintln(w, "swap_cache_hits", m.Faults[mm.FromSwapCache])
	fmt.Fprintln(w, "read_errors", m.ReadErrors)
	fmt.Fprintln(w, "write_errors", m.WriteErrors)
}

func (p *procfs) writeLoad(w io.Writer) {
	load, now := p.k.Load()
	stats := p.k.Stats()
	fmt.Fprintf(w, "%.2f %.2f %.2f %d/%d %d\n", load[0], load[1], load[2], now, stats.Tasks, stats.LastID)
}

func (p *procfs) writeSwaps(w io.Writer) {
	fmt.Fprint(w, "Filename\t\t\t\tType\t\tSize\t\tUsed\t\tPriority\n")
	if m := p.k.Memory.Stats(); m.Slots > 0 {
		fmt.Fprintf(w, "%-39s partition\t%d\t\t%d\t\t-2\n", "/dev/vdc", kB(m.Slots), kB(m.Slots-m.FreeSlots))
	}
}

// writeReport runs the checker, and shows how much of each limit is used.
func (p *procfs) writeReport(w io.Writer) {
	k := p.k
	verdict := "ok"
	if err := k.Check(); err != nil {
		verdict = err.Error()
	}
	used, limits := k.FS.Usage()
	fmt.Fprintf(w, "Check: %s\n", verdict)
	fmt.Fprintf(w, "Threads: %d of %d\n", k.Stats().Tasks, k.Limits.Threads)
	fmt.Fprintf(w, "Regions: %d of %d\n", k.Memory.Stats().Regions, k.Limits.Regions)
	fmt.Fprintf(w, "Names: %d of %d\n", used.Names, limits.Names)
	fmt.Fprintf(w, "OpenFiles: %d of %d\n", used.OpenFiles, limits.OpenFiles)
	fmt.Fprintf(w, "Locks: %d of %d\n", used.Locks, limits.Locks)
	fmt.Fprintf(w, "LargeTables: %d of %d\n", used.LargeTables, limits.LargeTables)
	fmt.Fprintf(w, "Timers: %d of %d\n", k.Stats().Timers, k.Limits.Timers)
	fmt.Fprintf(w, "Semaphores: %d of %d\n", k.IPC.Usage().Semaphores, k.Limits.IPC.Semaphores)
	fmt.Fprintf(w, "Messages: %d of %d\n", k.IPC.Usage().Messages, k.Limits.IPC.Messages)
	marks := k.Memory.Stats().Watermarks
	fmt.Fprintf(w, "WatermarkMin: %d kB\nWatermarkLow: %d kB\nWatermarkHigh: %d kB\n", kB(marks.Min), kB(marks.Low), kB(marks.High))
	p.reportHeap(w)
}

func (p *procfs) writeOvercommit(w io.Writer) {
	fmt.Fprintln(w, int(p.k.Memory.Stats().Overcommit))
}

func (p *procfs) storeOvercommit(text []byte) error {
	mode, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 8)
	if err != nil || commit.Mode(mode) > commit.Strict {
		return abi.EINVAL
	}
	p.k.Memory.SetOvercommit(commit.Mode(mode))
	return nil
}
