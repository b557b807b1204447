package submission

import (
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"tidemark/internal/course/tree"
	"tidemark/user/size"
)

// gradescopeMetadata says who sent each of an export's folders, which are named only submission_NUMBER.
const gradescopeMetadata = "submission_metadata.yml"

// readSubmitters returns the students behind each folder. If the file cannot be read, the folders are graded without names.
func readSubmitters(e entry) map[string][]string {
	const most = 256 * size.MiB // it holds the results of every attempt
	file, err := e.open()
	if err != nil {
		return nil
	}
	defer file.Close()
	text, _ := io.ReadAll(io.LimitReader(file, most))

	var folders map[string]struct {
		Submitters []struct { // Ruby wrote it, so each key starts with a colon
			Name  string `yaml:":name"`
			ID    string `yaml:":sid"`
			Email string `yaml:":email"`
		} `yaml:":submitters"`
	}
	_ = yaml.Unmarshal(tree.Text(text), &folders) // it keeps what it could decode
	names := map[string][]string{}
	for folder, record := range folders {
		for _, s := range record.Submitters {
			words := strings.Fields(s.Name + " " + s.ID + " " + s.Email)
			names[folder] = append(names[folder], strings.Join(words, " "))
		}
	}
	return names
}
