package launch

import (
	"strings"
	"syscall"
	"testing"
)

func TestOnlyFedoraIsFedora(t *testing.T) {
	for release, want := range map[string]bool{
		"NAME=\"Fedora Linux\"\nID=fedora\n":                 true,
		"ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"\n":     false,
		"ID=\"amzn\"\nID_LIKE=\"fedora\"\nVERSION_ID=2023\n": false,
	} {
		if isFedora([]byte(release)) != want {
			t.Errorf("%q: want %v", release, want)
		}
	}
}

func TestSwapThatWillNotFitGetsAWarning(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	swap, err := tempFile()
	if err != nil {
		t.Fatal(err)
	}
	defer swap.Close()
	var disk syscall.Statfs_t
	syscall.Statfs(dir, &disk)
	for size, wantWarning := range map[int64]bool{1 << 20: false, int64(disk.Blocks)*int64(disk.Bsize) + 1<<20: true} {
		if err := swap.Truncate(size); err != nil {
			t.Fatal(err)
		}
		if got := (&disks{swap: swap}).swapWarning(); strings.Contains(got, dir+" has room for only") != wantWarning {
			t.Errorf("with %d bytes of swap, the warning is %q", size, got)
		}
	}
}
