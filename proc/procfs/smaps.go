package procfs

import (
	"fmt"
	"strings"

	"tidemark/mm"
	"tidemark/mm/region"
)

// smapsLines describes a region, whose pages are as u says.
func smapsLines(r mm.RegionInfo, u mm.Sharing) string {
	var text strings.Builder
	fmt.Fprintln(&text, mapsLine(r))
	line := func(name string, bytes uint64) { fmt.Fprintf(&text, "%-16s%8d kB\n", name+":", bytes/1024) }
	var locked uint64
	if r.Locked {
		locked = u.Proportional
	}
	line("Size", r.Pages().Bytes())
	line("KernelPageSize", mm.PageSize)
	line("MMUPageSize", mm.PageSize)
	line("Rss", (u.AloneClean + u.AloneDirty + u.SharedClean + u.SharedDirty).Bytes())
	line("Pss", u.Proportional)
	line("Shared_Clean", u.SharedClean.Bytes())
	line("Shared_Dirty", u.SharedDirty.Bytes())
	line("Private_Clean", u.AloneClean.Bytes())
	line("Private_Dirty", u.AloneDirty.Bytes())
	line("Referenced", u.Referenced.Bytes())
	line("Anonymous", u.Anonymous.Bytes())
	line("Swap", u.Swapped.Bytes())
	line("Locked", locked)

	text.WriteString("VmFlags: ")
	flag := func(name string, isSet bool) {
		if isSet {
			text.WriteString(name + " ")
		}
	}
	flag("rd", r.Perm.Has(mm.Read))
	flag("wr", r.Perm.Has(mm.Write))
	flag("ex", r.Perm.Has(mm.Exec))
	flag("sh", r.Shared)
	flag("gd", r.Kind == region.Stack)
	flag("lo", r.Locked)
	flag("dc", r.ForkAdvice&region.DontFork != 0)
	flag("nr", r.Unreserved)
	flag("wf", r.ForkAdvice&region.WipeOnFork != 0)
	return text.String()
}
