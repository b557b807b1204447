package main

import (
	"encoding/json"
	"errors"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/internal/launch"
)

// Under `go test -exec`, go passes host paths to the test, and expects to find the test's output files there afterwards.

// isGoTest reports whether args run a program that go test has built.
func isGoTest(args []string) bool { return len(args) > 0 && strings.HasSuffix(args[0], ".test") }

// profileFlags are those of package testing that name a file to write.
var profileFlags = []string{"coverprofile", "memprofile", "cpuprofile", "blockprofile", "mutexprofile", "trace"}

// testOutputs are the places on the host for what a test writes.
type testOutputs struct {
	profiles map[string]string // by the path in the guest
	coverDir string            // the same in both, or ""
}

// serveGoTest returns args with paths that are valid in the guest, and sets config to fetch the output files.
func serveGoTest(config *launch.Config, args []string) ([]string, testOutputs) {
	outputs := testOutputs{profiles: map[string]string{}}
	if !isGoTest(args) {
		return args, outputs
	}
	args = slices.Clone(args)
	outputDir, _ := testFlag(args, "outputdir")
	for _, flag := range profileFlags {
		onHost, i := testFlag(args, flag)
		if onHost == "" {
			continue
		}
		if !filepath.IsAbs(onHost) {
			onHost = filepath.Join(outputDir, onHost)
		}
		inGuest := "/tmp/go-test." + flag
		args[i] = "-test." + flag + "=" + inGuest
		outputs.profiles[inGuest] = onHost
		config.Keep = append(config.Keep, inGuest)
	}
	if dir, i := testFlag(args, "gocoverdir"); dir != "" {
		outputs.coverDir, _ = filepath.Abs(dir) // if this fails, config.Host reports the error
		args[i] = "-test.gocoverdir=" + outputs.coverDir
		config.Host = slices.Concat(config.Host, []string{outputs.coverDir}, otherPackagesCover(dir))
		config.Keep = append(config.Keep, outputs.coverDir)
	}
	return args, outputs
}

// testFlag returns the value and the index of the last -test.NAME=value in args, or "".
func testFlag(args []string, name string) (value string, index int) {
	for i, arg := range slices.Backward(args) {
		if value, found := strings.CutPrefix(arg, "-test."+name+"="); found {
			return value, i
		}
	}
	return "", 0
}

// otherPackagesCover returns the files that -coverpkg has listed in dir, for the test to read.
func otherPackagesCover(dir string) []string {
	var list struct{ MetaFileFragments []string }
	text, err := os.ReadFile(filepath.Join(dir, "metafiles.txt"))
	if err != nil || json.Unmarshal(text, &list) != nil {
		return nil
	}
	return list.MetaFileFragments
}

// write saves the guest's files on the host. The guest cannot choose the paths, except for plain file names in coverDir.
func (o testOutputs) write(files map[string][]byte) error {
	var failures []error
	for name, contents := range files {
		onHost, wanted := o.profiles[name]
		dir, base := path.Split(name)
		if isCounts := strings.HasPrefix(base, "covmeta.") || strings.HasPrefix(base, "covcounters."); isCounts && dir == o.coverDir+"/" {
			onHost = name
			wanted = o.coverDir != ""
		}
		if wanted {
			failures = append(failures, os.WriteFile(onHost, contents, 0o666))
		}
	}
	return errors.Join(failures...)
}
