package submission

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/user/size"
)

// Limits on one submission. A whole tree, with all that it has built, is well within them.
const (
	maxEntries  = 20000
	maxDepth    = 3              // archives, one inside another
	maxSource   = 1 * size.MiB   // one file that is kept
	maxKept     = 32 * size.MiB  // all of them
	maxArchive  = 256 * size.MiB // one archive, packed
	maxUnpacked = 512 * size.MiB // all that is read or unpacked
)

var errTooLarge = errors.New("it is too large")

var (
	// Canvas numbers a second upload before the last dot, as in work.tar-1.gz, so only the end of a name counts.
	archiveName = regexp.MustCompile(`(?i)\.(zip|tar|tgz|gz|tbz2?|bz2|txz|xz|zst|7z|rar)$`)
	sourceName  = regexp.MustCompile(`(?i)\.go(\.txt)?$`)
)

// A reader unpacks one submission into memory. Nothing is written to disk, so no name or link can lead anywhere.
// An archive becomes a folder of the same name.
type reader struct {
	files    tree.Files // Go source, Markdown and manifests, all as tree.Text
	problems []string   // what could not be read
	entries  int
	kept     int64 // bytes
	unpacked int64 // bytes
}

// add reads one entry of the folder dir, which is inside depth archives. Its error is a limit that has been passed.
func (r *reader) add(dir string, e entry, depth int) error {
	r.entries++
	if r.entries > maxEntries {
		return fmt.Errorf("%w: it has more than %d files", errTooLarge, maxEntries)
	}
	if isClutter(e.name) || e.kind == fs.ModeDir {
		return nil
	}
	if !fs.ValidPath(e.name) {
		r.problem("%s was ignored: its path leads out of the submission", e.name)
		return nil
	}
	name := path.Join(dir, e.name)
	isArchive := archiveName.MatchString(name)
	if e.kind&fs.ModeSymlink != 0 {
		r.problem("%s was ignored: it is a link", name)
		return nil
	}
	wanted := e.kind.IsRegular() && (isArchive || isKept(name))
	if !wanted && e.kind != unlistable {
		return nil
	}

	var err error
	if isArchive {
		err = r.addArchive(name, e, depth+1)
	} else {
		err = r.addFile(name, e)
	}
	if err != nil && !errors.Is(err, errTooLarge) {
		r.problem("%s cannot be read: %v", name, err)
		return nil
	}
	return err
}

func isKept(name string) bool {
	return sourceName.MatchString(name) || strings.EqualFold(path.Ext(name), ".md") || path.Base(name) == handout.ManifestFile
}

func (r *reader) problem(format string, args ...any) {
	const most = 5
	if len(r.problems) < most {
		r.problems = append(r.problems, fmt.Sprintf(format, args...))
	}
}

func (r *reader) addFile(name string, e entry) error {
	contents, err := r.read(e, maxSource)
	if err != nil {
		return err
	}
	r.kept += int64(len(contents))
	if r.kept > maxKept {
		return fmt.Errorf("%w: it has more than %d MiB of source", errTooLarge, maxKept/size.MiB)
	}
	r.files[name] = tree.Text(contents)
	return nil
}

// read goes by the bytes that come, as an archive can claim any size.
func (r *reader) read(e entry, most int64) ([]byte, error) {
	file, err := e.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	contents, err := io.ReadAll(io.LimitReader(metered{from: file, total: &r.unpacked}, most+1))
	if int64(len(contents)) > most {
		return nil, fmt.Errorf("%w: %s is over %d MiB", errTooLarge, e.name, most/size.MiB)
	}
	return contents, err
}

// addArchive tells the format from the first bytes, as a student may have renamed the file.
func (r *reader) addArchive(name string, e entry, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("it is inside %d other archives", maxDepth)
	}
	packed, err := r.read(e, maxArchive)
	if err != nil {
		return err
	}
	const tarMagicAt = 257
	stream := bytes.NewReader(packed)
	switch {
	case bytes.HasPrefix(packed, []byte("PK")):
		return r.addZip(name, stream, depth)
	case bytes.HasPrefix(packed, []byte("\x1f\x8b")):
		plain, err := gzip.NewReader(stream)
		if err != nil {
			return err
		}
		return r.addTar(name, plain, depth)
	case bytes.HasPrefix(packed, []byte("BZh")):
		return r.addTar(name, bzip2.NewReader(stream), depth)
	case len(packed) > tarMagicAt && bytes.HasPrefix(packed[tarMagicAt:], []byte("ustar")):
		return r.addTar(name, stream, depth)
	}
	return errors.New("it is not a zip, tar, tar.gz or tar.bz2 archive")
}

func (r *reader) addZip(dir string, packed *bytes.Reader, depth int) error {
	archive, err := zip.NewReader(packed, packed.Size())
	if err != nil {
		return err
	}
	for _, e := range listZip(archive) {
		if err := r.add(dir, e, depth); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) addTar(dir string, stream io.Reader, depth int) error {
	archive := tar.NewReader(metered{from: stream, total: &r.unpacked})
	open := func() (io.ReadCloser, error) { return io.NopCloser(archive), nil }
	for {
		header, err := archive.Next()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		e := entry{name: tidy(header.Name), kind: header.FileInfo().Mode().Type(), open: open}
		if header.Typeflag == tar.TypeLink {
			e.kind = fs.ModeSymlink
		}
		if err := r.add(dir, e, depth); err != nil {
			return err
		}
	}
}

// A metered reader adds what passes through it to a total, and fails once that is over maxUnpacked.
type metered struct {
	from  io.Reader
	total *int64
}

func (m metered) Read(p []byte) (int, error) {
	if *m.total > maxUnpacked {
		return 0, fmt.Errorf("%w: it unpacks to more than %d MiB", errTooLarge, maxUnpacked/size.MiB)
	}
	n, err := m.from.Read(p)
	*m.total += int64(n)
	return n, err
}
