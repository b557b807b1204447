package labtest

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"slices"
	"strings"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// HiddenStage is the name of the stage that holds an instructor's own tests.
const HiddenStage = "hidden tests"

// WithHidden returns the lab with one more stage, of its hidden tests in source, and the files that those need.
// A file that has only other labs' tests is left out. One that has no test is taken to hold helpers.
func WithHidden(lab labs.Lab, source tree.Files) (labs.Lab, tree.Files, error) {
	stage := labs.Stage{Name: HiddenStage}
	needed := tree.Files{}
	for _, name := range source.Only(handout.IsHiddenTest).Names() {
		file, err := parser.ParseFile(token.NewFileSet(), name, tree.Text(source[name]), parser.ParseComments)
		if err != nil {
			return lab, nil, err
		}
		tests := testsIn(file)
		before := len(stage.Tests)
		for _, test := range tests {
			forLab, points, err := pointsOf(test)
			if err != nil {
				return lab, nil, fmt.Errorf("%s: %s: %w", name, test.Name.Name, err)
			}
			if forLab == lab.Name {
				stage.Tests = append(stage.Tests, labs.Test{Package: path.Dir(name), Name: test.Name.Name, Points: points})
			}
		}
		if len(tests) == 0 || len(stage.Tests) > before {
			needed[name] = tree.Text(source[name])
		}
	}
	if len(stage.Tests) > 0 {
		lab.Stages = slices.Concat(lab.Stages, []labs.Stage{stage})
	}
	return lab, needed, nil
}

// pointsOf reads a line such as "Marks: cow 3" from a test's comment.
func pointsOf(test *ast.FuncDecl) (lab string, points int, err error) {
	for line := range strings.Lines(test.Doc.Text()) {
		_, err := fmt.Sscanf(line, "Marks: %s %d\n", &lab, &points)
		if err == nil && points >= 0 {
			_, err = labs.Find(lab)
			return lab, points, err
		}
	}
	return "", 0, errors.New("its comment needs a line such as `// Marks: cow 3`, with its lab and its points")
}
