package launch

import (
	"fmt"
	"maps"
	"os"
	"slices"

	"tidemark/internal/launch/hostdisk"
	"tidemark/internal/launch/libraries"
	"tidemark/internal/launch/nbd"
)

// hostDisk returns the disk that shows c.Host and the libraries that the job needs, or nil if there is nothing to show.
//
// A missing library is an error for the program to run. Any other program may be there only as data, so it gets a warning.
func (c *Config) hostDisk(j job) (_ *hostdisk.Disk, warnings []string, _ error) {
	disk := hostdisk.New(libraries.NewFinder(c.Env, j.copies))
	var others []libraries.File
	for _, name := range slices.Sorted(maps.Keys(j.copies)) {
		file := libraries.File{Host: j.copies[name], Guest: name}
		if name != j.program {
			others = append(others, file)
		} else if err := disk.ShowNeeds(file); err != nil {
			return nil, nil, &StartError{Status: statusCannotRun, Reason: fmt.Sprintf("cannot run %s: %v", name, err)}
		}
	}
	for _, path := range c.hostPaths() {
		real, err := disk.Show(path)
		if err != nil {
			return nil, nil, fmt.Errorf("cannot show %q: %w", path, err)
		}
		others = append(others, libraries.File{Host: real, Guest: real})
	}
	for _, file := range others {
		if err := disk.ShowNeeds(file); err != nil {
			warnings = append(warnings, fmt.Sprintf("%s will not run: %v", file.Guest, err))
		}
	}
	if disk.Empty() {
		return nil, warnings, nil
	}
	return disk, warnings, disk.Finish()
}

// serveHostDisk serves disk in the background, until every copy of the socket that it returns is closed.
func serveHostDisk(disk *hostdisk.Disk) (qemusEnd *os.File, err error) {
	ourEnd, qemusEnd, err := socketPair()
	if err != nil {
		return nil, err
	}
	go func() {
		defer ourEnd.Close()
		_ = nbd.Serve(ourEnd, disk, hostdisk.Size) // it ends with an error when QEMU is killed, as it always is
	}()
	return qemusEnd, nil
}
