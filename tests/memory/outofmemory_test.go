package memory

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"tidemark/internal/testhost"
	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

// A real interpreter has enough code to cause thrashing. All of a small C program's code fits in the last few frames.
const lua = "/usr/bin/lua5.4"

func runLua(t *testing.T, m Machine, script string) string {
	t.Helper()
	testhost.NeedsLinux(t)
	return kerneltest.Run(t, m, lua, "-e", script).String()
}

const luaHog = `t={} for i=1,1e9 do t[i]=("x"):rep(1000)..i end`

func TestThrashingEndsInAKill(t *testing.T) {
	t.Parallel()
	for _, m := range []Machine{
		{Mem: 64, Swap: NoSwap, Overcommit: "always"},
		{Mem: 32, Swap: 8, Overcommit: "heuristic"},
		{Mem: 32, Swap: NoSwap, Overcommit: "always", CPUs: 4},
	} {
		Parallel(t, fmt.Sprint(m.Mem, m.Swap, m.CPUs), func(t *testing.T) {
			Contains(t, runLua(t, m, luaHog), "status 137", "out of memory: killed lua5.4[2]")
		})
	}
}

func TestPressureAloneKillsNobody(t *testing.T) {
	t.Parallel()
	Parallel(t, "strict mode", func(t *testing.T) {
		Contains(t, runLua(t, Machine{Mem: 32, Swap: NoSwap}, luaHog), "status 1\n", "not enough memory")
	})
	Parallel(t, "heavy swapping", func(t *testing.T) {
		const script = `t={} s=("x"):rep(4000) for i=1,9000 do t[i]=s..i end
			n=0 for i=1,20000 do n=n+t[math.random(#t)]:byte(2000) end print(n)`
		Contains(t, runLua(t, Machine{Mem: 32, Swap: 64, Overcommit: "always"}, script), "status 0", "2400000")
	})
	Parallel(t, "reading a file that is larger than RAM", func(t *testing.T) {
		big := Write(t, "big", strings.Repeat("x", 24<<20))
		script := `t={} s=("x"):rep(4000) for i=1,4000 do t[i]=s..i end
			for i=1,4 do f=io.open("` + big + `") while f:read(1) do f:seek("cur", 4095) end end print("read")`
		Contains(t, runLua(t, Machine{Mem: 32, Swap: NoSwap, Overcommit: "always", Host: []string{big}}, script), "status 0", "read")
	})
}

// Each flag that a hint names is tried, and must make the mmap succeed.
func TestHintsNameFlagsThatHelp(t *testing.T) {
	t.Parallel()
	program := CProgram(t, "guest/answers")
	for _, c := range []struct{ mode, mib, reserve, want string }{
		{"strict", "1024", "reserve", "try --swap 1090, or --overcommit always"},
		{"strict", "400", "twice", "or --overcommit heuristic"},
		{"heuristic", "1024", "reserve", "or --overcommit always"},
		{"strict", "200000", "noreserve", "no amount of swap would cover: try --overcommit heuristic"},
		{"strict", "14680064", "noreserve", "no amount of swap would cover: try --overcommit always"}, // as AddressSanitizer asks
	} {
		Parallel(t, c.want, func(t *testing.T) {
			args := []string{program, "--mmap", c.mib, c.reserve}
			hint := kerneltest.Run(t, Machine{Overcommit: c.mode}, args...).String()
			Contains(t, hint, "ended with status 3 after an mmap of ", c.want)
			for _, flag := range regexp.MustCompile(`--(swap|overcommit) (\w+)`).FindAllStringSubmatch(hint, -1) {
				m := Machine{Overcommit: flag[2]}
				if mib, err := strconv.Atoi(flag[2]); err == nil {
					m = Machine{Overcommit: c.mode, Swap: mib}
				}
				Succeed(t, m, args...)
			}
		})
	}
}
