package submission

import (
	"archive/zip"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A Submission is all that one student sent, not yet read.
type Submission struct {
	Student string   // unique in the class, and fit to be a folder's name
	Notes   []string // what the export says of it
	entries []entry
}

// A Class is the submissions in a folder, or in an export that is still zipped.
type Class struct {
	Submissions []*Submission // in order of name
	archive     *zip.ReadCloser
}

var (
	// Canvas puts every file in one folder, as NAME[_LATE]_USER_UPLOAD_FILE. A typed entry is NAME_USER_text.html.
	canvasName = regexp.MustCompile(`^(?P<name>.+?)(?P<late>_LATE|_late)?_(?P<user>\d+)_(?:\d+_|text\b|link\b)(?P<file>.+)$`)
	// Moodle makes a folder for each kind of submission, or else puts that folder's name before each file's.
	moodleName = regexp.MustCompile(`^(?P<who>.+)_assignsubmission_[a-z]+_?(?P<file>.*)$`)
)

// field returns what a named group of pattern matches in text, or "" if nothing does.
func field(pattern *regexp.Regexp, text, group string) string {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return ""
	}
	return match[pattern.SubexpIndex(group)]
}

// OpenClass sorts what is at place, a folder or a zip, by student. It leaves out the folder skip.
func OpenClass(place, skip string) (*Class, error) {
	c := new(Class)
	entries, err := c.list(place, skip)
	if err != nil {
		return nil, err
	}
	entries = slices.DeleteFunc(entries, func(e entry) bool { return isClutter(e.name) })
	c.Submissions = group(unwrap(entries))
	if len(c.Submissions) == 0 {
		c.Close()
		return nil, fmt.Errorf("%s has no submissions", place)
	}
	return c, nil
}

// Close must wait until the submissions have been read.
func (c *Class) Close() {
	if c.archive != nil {
		c.archive.Close()
	}
}

func (c *Class) list(place, skip string) ([]entry, error) {
	info, err := os.Stat(place)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return listFolder(place, skip)
	}
	c.archive, err = zip.OpenReader(place)
	if err != nil {
		return nil, fmt.Errorf("%s is neither a folder nor a zip of submissions: %w (for one student's work, add --single)", place, err)
	}
	return listZip(&c.archive.Reader), nil
}

// OpenSingle returns the folder or file at place as one student's submission.
func OpenSingle(place, skip string) (*Submission, error) {
	info, err := os.Stat(place)
	if err != nil {
		return nil, err
	}
	s := &Submission{Student: filepath.Base(place)}
	if info.IsDir() {
		s.entries, err = listFolder(place, skip)
		return s, err
	}
	s.entries = []entry{fileEntry(s.Student, place, info.Mode().Type())}
	return s, nil
}

// unwrap goes into the one folder that an export may have around it, as Gradescope's has.
func unwrap(entries []entry) []entry {
	var inner []entry
	isExport := false
	wrappers := map[string]bool{}
	for _, e := range entries {
		wrapper, rest, _ := strings.Cut(e.name, "/")
		wrappers[wrapper] = true
		if rest == "" {
			continue
		}
		isExport = isExport || isExported(rest)
		e.name = rest
		inner = append(inner, e)
	}
	if isExport && len(wrappers) == 1 {
		return inner
	}
	return entries
}

// isExported reports whether a name, from the top of a folder, is one that an export gave.
func isExported(name string) bool {
	top, _, inFolder := strings.Cut(name, "/")
	return name == gradescopeMetadata || moodleName.MatchString(top) || !inFolder && canvasName.MatchString(top)
}

// group gives each entry to its student.
func group(entries []entry) []*Submission {
	byKey := map[string]*Submission{}
	var submitters map[string][]string
	for _, e := range entries {
		if e.name == gradescopeMetadata && e.kind.IsRegular() {
			submitters = readSubmitters(e)
			continue
		}
		o := ownerOf(e)
		if byKey[o.key] == nil {
			byKey[o.key] = &Submission{Student: o.student}
		}
		s := byKey[o.key]
		if o.late {
			s.Notes = []string{"late"}
		}
		e.name = o.file
		s.entries = append(s.entries, e)
	}

	var all []*Submission
	taken := map[string]bool{}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		s := byKey[key]
		if names := submitters[s.Student]; len(names) > 0 {
			s.Notes = append(s.Notes, "from "+strings.Join(names, " and "))
		}
		s.Student = uniqueName(s.Student, taken)
		all = append(all, s)
	}
	slices.SortFunc(all, func(a, b *Submission) int { return strings.Compare(a.Student, b.Student) })
	return all
}
