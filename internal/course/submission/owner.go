package submission

import (
	"fmt"
	"path"
	"regexp"
	"strings"
)

// An owner is the student to whom one entry of an export belongs.
type owner struct {
	key     string // the same for all of that student's entries. A folder's sorts first, so it keeps its name from a stray file
	student string
	file    string // the entry's name within the submission
	late    bool
}

var extension = regexp.MustCompile(`(?i)(\.tar)?\.\w+$`)

func ownerOf(e entry) owner {
	top, rest, inFolder := strings.Cut(e.name, "/")
	isFolder := inFolder || e.kind.IsDir()
	if e.kind == unlistable && !inFolder {
		rest = top
	}

	if who := field(moodleName, top, "who"); who != "" {
		o := owner{key: "moodle " + who, student: who + "_assignsubmission_file", file: rest}
		if isFolder && strings.HasSuffix(top, "_") {
			o.student += "_"
		}
		if !isFolder {
			o.file = field(moodleName, top, "file")
		}
		return o
	}
	if isFolder {
		return owner{key: "folder " + top, student: top, file: rest}
	}
	if user := field(canvasName, top, "user"); user != "" {
		student := field(canvasName, top, "name") + "_" + user
		late := field(canvasName, top, "late") != ""
		return owner{key: "upload " + student, student: student, file: field(canvasName, top, "file"), late: late}
	}
	return owner{key: "stray " + top, student: extension.ReplaceAllString(top, ""), file: top}
}

// uniqueName returns a name for a student's folder of results that is not
// yet taken, even on a disk that ignores case, and is not that of a spreadsheet.
func uniqueName(student string, taken map[string]bool) string {
	const longest = 200 // bytes, of the 255 that a file's name may have
	student = strings.ToValidUTF8(student[:min(len(student), longest)], "")
	if strings.Trim(student, ".") == "" || strings.EqualFold(path.Ext(student), ".csv") {
		student += "_"
	}
	name := student
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s (%d)", student, n)
	}
	taken[strings.ToLower(name)] = true
	return name
}
