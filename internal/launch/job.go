package launch

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/abi/wire"
	"tidemark/internal/launch/archive"
)

const (
	executable      = 0o111 // the permission bits that let anyone run a file
	statusCannotRun = 126   // see StartError
)

// A jobDisk is the job's disk, while it is being written.
type jobDisk struct {
	archive *archive.Writer
	sources map[string]string // where each file came from on the host, by its name in the guest
}

// A job is what went on that disk.
type job struct {
	program string            // its path in the guest
	copies  map[string]string // the host's path of each regular file, by its path in the guest
}

// writeJob packs the program, the added files, the command line and the paths to get into the empty file f.
func (c *Config) writeJob(f *os.File, args, get []string) (job, error) {
	if len(args) == 0 {
		args = []string{"/bin/sh"}
	}
	for _, text := range slices.Concat(args, c.Env, c.Keep) {
		if strings.Contains(text, "\x00") {
			return job{}, errors.New("an argument, a variable or a path contains a NUL byte")
		}
	}
	disk := jobDisk{archive: archive.NewWriter(f), sources: map[string]string{}}
	disk.archive.Args = slices.Clone(args)
	disk.archive.Env = c.environment()
	disk.archive.Get = get

	program := args[0]
	if archive.IsHostProgram(program) {
		name, err := disk.add(program, executable)
		if err != nil {
			return job{}, &StartError{Status: statusCannotRun, Reason: fmt.Sprintf("cannot run %s: %v", program, err)}
		}
		disk.archive.Args[0] = name
	}
	for _, source := range c.Add {
		if _, err := disk.add(source, 0); err != nil {
			return job{}, fmt.Errorf("cannot add %s: %w", source, err)
		}
	}
	inGuest := disk.archive.Args[0]
	if !filepath.IsAbs(inGuest) { // it may be one that was added
		inGuest = filepath.Join(wire.WorkDir, inGuest)
	}
	return job{program: inGuest, copies: disk.archive.Sources}, disk.archive.Close()
}

// add puts a file or directory of the host's in the working directory, with extra
// permissions, and returns its name in the guest. Adding the same one again does nothing.
func (d jobDisk) add(source string, extra os.FileMode) (string, error) {
	absolute, err := filepath.Abs(source)
	if err != nil {
		return "", err
	}
	name := inWorkDir(absolute)
	earlier, taken := d.sources[name]
	if earlier == absolute {
		return name, nil
	}
	if taken {
		return "", fmt.Errorf("%s and %s would both be %s in the guest", earlier, absolute, name)
	}
	d.sources[name] = absolute
	return name, d.archive.Copy(name, source, extra)
}

func inWorkDir(source string) string { return wire.WorkDir + "/" + filepath.Base(source) }

// environment returns the caller's variables, with the usual PATH and HOME unless it set them.
func (c *Config) environment() []string {
	env := slices.Clone(c.Env)
	env = withDefault(env, "PATH", c.searchPath())
	env = withDefault(env, "HOME", wire.WorkDir)
	return env
}

func withDefault(env []string, name, value string) []string {
	for _, variable := range env {
		if strings.HasPrefix(variable, name+"=") {
			return env
		}
	}
	return append(env, name+"="+value)
}
