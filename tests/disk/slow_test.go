//go:build slow

package disk

import (
	"bufio"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"tidemark/internal/testhost"
	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

func TestSlowUnderPressure(t *testing.T) {
	t.Parallel()
	for name, m := range map[string]Machine{
		"ours":   {Disk: newImage(t), DiskSize: 64, Swap: kerneltest.NoSwap},
		"mke2fs": {Disk: mke2fs(t, "ext3", "64M"), Swap: 8, CPUs: 2},
	} {
		Parallel(t, name, func(t *testing.T) {
			m.Mem = 32
			m.Timeout = 10 * time.Minute
			m.Env = []string{"MIB=40", "FILES=1000", "ROUNDS=8"}
			Contains(t, Succeed(t, m, CProgram(t, "guest/disk")), "9 passed")
			wantClean(t, m.Disk)
		})
	}
}

func survivesRandomCalls(t *testing.T, seed, cpus int, calls string) {
	m := Machine{Disk: mke2fs(t, "ext3", "8M"), Mem: 32, Swap: 32, CPUs: cpus, Timeout: 10 * time.Minute}
	r := kerneltest.Run(t, m, CProgram(t, "guest/fuzz"), fmt.Sprint(seed), calls)
	Contains(t, r.Stdout, "made "+calls+" calls")
	Lacks(t, strings.Join(r.Notices, "\n"), "read-only", "not unmounted")
	wantClean(t, m.Disk)
}

func TestSlowRandomCalls(t *testing.T) {
	t.Parallel()
	survivesRandomCalls(t, 1, 1, "20000")
}

func TestSlowASessionUsesTheDiskWhileItIsBusy(t *testing.T) {
	t.Parallel()
	m := Machine{Disk: newImage(t), Mem: 32, DiskDelay: time.Millisecond, Env: []string{"ROUNDS=100000"}}
	s := kerneltest.Start(t, m, CProgram(t, "guest/disk"), "many_processes")
	text := strings.Repeat("0123456789", 200_000)
	for range 3 {
		s.WriteFile("/disk/from-the-host", []byte(text), 0o644)
		if got := s.ReadFile("/disk/from-the-host"); string(got) != text {
			t.Fatalf("read %d bytes back", len(got))
		}
	}
}

func TestSlowSweepShowsWhyRenameNeedsFsync(t *testing.T) {
	t.Parallel()
	save := CProgram(t, "../../docs/save")
	sweep := []string{"sweep", "--each", "power", "--disk-size", "8", "--disk", newImage(t), "--check", "./save check", save}
	r := Tidemark(t, sweep...)
	Contains(t, r.Stdout, "the file has 0 of its 12 bytes", "The first power cut that fails the check is power:")

	_, commands, _ := strings.Cut(r.Stdout, "To replay it:\n")
	replay := exec.Command("sh", "-c", strings.ReplaceAll(commands, "tidemark run", Command(t).Path+" run"))
	replay.Dir = t.TempDir()
	replay.Env = Command(t).Env
	again := OnHost(t, replay)
	if r.Status != 1 || again.Status != 1 || again.Stdout != "the file has 0 of its 12 bytes\n" {
		t.Errorf("the sweep gave %v\nIts replay gave %v", r, again)
	}

	r = Tidemark(t, append(sweep, "fsync")...)
	Contains(t, r.Stdout, "the file has 12 of its 12 bytes", "The check passed after each")
}

// recovers returns a check that runs a program after each power cut, with what the first program printed as its input.
func recovers(t *testing.T, args ...string) kerneltest.PowerCutCheck {
	return func(cut *kerneltest.Result, after Machine) error {
		after.Stdin = strings.NewReader(cut.Stdout)
		if r := kerneltest.Run(t, after, args...); r.Status != 0 {
			return fmt.Errorf("the check gave %v", r)
		}
		if problems := testhost.Fsck(t, after.Disk); problems != "" {
			return errors.New(problems)
		}
		return nil
	}
}

func TestSlowEveryPowerCutOfAMixedWorkload(t *testing.T) {
	t.Parallel()
	program := CProgram(t, "guest/durable")
	m := Machine{Disk: mke2fs(t, "ext3", "8M"), Mem: 32}
	if cuts := kerneltest.TryPowerCuts(t, m, recovers(t, program, "check"), program); cuts < 60 {
		t.Errorf("there were only %d power cuts", cuts)
	}
}

const sqlite = "/usr/bin/sqlite3"

// transactions returns SQL that prints the number of each transaction after it has committed.
func transactions(n int) string {
	script := "pragma synchronous=extra; create table t(n, filler);\n"
	for i := 1; i <= n; i++ {
		script += fmt.Sprintf("insert into t values (%d, zeroblob(3000)); select %[1]d;\n", i)
	}
	return script
}

// wantCommitted checks that the database has every transaction that was printed.
func wantCommitted(t *testing.T, m Machine, printed string) error {
	last := len(strings.Fields(printed))
	if last == 0 {
		return nil
	}
	query := fmt.Sprintf("pragma integrity_check; select count(*) from t where n <= %d", last)
	if r := kerneltest.Run(t, m, sqlite, "/disk/db", query); r.Stdout != fmt.Sprintf("ok\n%d\n", last) {
		return fmt.Errorf("after %d transactions, the database gives %v", last, r)
	}
	wantClean(t, m.Disk)
	return nil
}

func TestSlowSQLiteSurvivesEveryPowerCut(t *testing.T) {
	t.Parallel()
	checked := 0
	m := Machine{Disk: newImage(t), DiskSize: 8, Stdin: strings.NewReader(transactions(3))}
	kerneltest.TryPowerCuts(t, m, func(cut *kerneltest.Result, after Machine) error {
		checked += min(len(cut.Stdout), 1)
		return wantCommitted(t, after, cut.Stdout)
	}, sqlite, "/disk/db")
	if checked < 20 {
		t.Errorf("only %d power cuts came after a transaction", checked)
	}
}

func TestSlowSQLiteSurvivesKillingQEMU(t *testing.T) {
	t.Parallel()
	image := newImage(t)
	wrapper := Write(t, "qemu", "#!/bin/sh\necho $$ >\"$0.pid\"\nexec qemu-system-x86_64 \"$@\"\n")
	Must(t, exec.Command("chmod", "+x", wrapper).Run())
	cmd := Command(t, "run", "--disk", image, sqlite, "/disk/db")
	cmd.Env = append(cmd.Environ(), "TIDEMARK_QEMU="+wrapper)
	cmd.Stdin = strings.NewReader(transactions(20_000))
	out, _ := cmd.StdoutPipe()
	Must(t, cmd.Start())
	printed := ""
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if printed += lines.Text() + "\n"; lines.Text() == "100" {
			Must(t, exec.Command("sh", "-c", "kill -KILL "+Read(t, wrapper+".pid")).Run())
		}
	}
	if cmd.Wait() == nil || !strings.Contains(printed, "100") {
		t.Fatalf("QEMU was not killed, after:\n%s", printed)
	}
	Must(t, wantCommitted(t, Machine{Disk: image}, printed))
}

func TestSoakManyFilesAndALargeOne(t *testing.T) {
	m := Machine{Disk: newImage(t), DiskSize: 4096, Env: []string{"MIB=2560", "FILES=100000"}, Timeout: 20 * time.Minute}
	t.Log(Succeed(t, m, CProgram(t, "guest/disk"), "large_file", "many_files"))
	wantClean(t, m.Disk)
}

func TestSoakManyProcessesOnOneDisk(t *testing.T) {
	for _, cpus := range []int{1, 2, 4} {
		m := Machine{Disk: mke2fs(t, "ext3", "64M"), Mem: 32, CPUs: cpus, Env: []string{"ROUNDS=150"}, Timeout: 20 * time.Minute}
		m.DiskDelay = time.Duration(cpus/2) * time.Millisecond
		Succeed(t, m, CProgram(t, "guest/disk"), "many_processes")
		wantClean(t, m.Disk)
	}
}

// This boots the Linux of `make bench`, which it downloads the first time.
func TestSoakLinuxAndTidemarkReplayEachOthersJournal(t *testing.T) {
	program := CProgram(t, "guest/durable")
	linux := func(image string, args ...string) *kerneltest.Result {
		return OnHost(t, exec.Command(Script(t, "../bench/run-linux.sh"), append([]string{"--disk", image, "--add", program}, args...)...))
	}
	ours := Machine{Disk: newImage(t), DiskSize: 16, Seed: 1, Faults: []kerneltest.Fault{{Kind: kerneltest.Power, Nth: 60}}}
	printed := kerneltest.Run(t, ours, program).Stdout
	r := linux(ours.Disk, "sh", "-c", "echo '"+printed+"' | durable check && dmesg | grep 'recovery complete'")
	if printed == "" || r.Status != 0 {
		t.Errorf("after the rounds %q, Linux gives %v", printed, r)
	}
	wantClean(t, ours.Disk)

	theirs := Machine{Disk: mke2fs(t, "ext3", "16M"), Stdin: strings.NewReader("2")}
	linux(theirs.Disk, "sh", "-c", "durable; reboot -n -f")
	if r := kerneltest.Run(t, theirs, program, "check"); r.Status != 0 || !strings.Contains(r.Log, "recovered") {
		t.Errorf("after Linux's crash, Tidemark gives %v\n%s", r, r.Log)
	}
	wantClean(t, theirs.Disk)
}

func TestSoakRandomCalls(t *testing.T) {
	for seed := range 4 {
		survivesRandomCalls(t, 100+seed, 1+seed%2, "150000")
	}
}
