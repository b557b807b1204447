package labtest

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"strings"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// canary is the name of the test that must fail. No real test can have it.
const canary = "canary"

// alias returns the name under which a test is run, which does not tell the code under test which one it is.
func (m *Tester) alias(test string) string {
	return "Test_" + tree.Sum([]byte(m.secret+" alias "+test))
}

// password returns the verdict that means that a test has passed.
func (m *Tester) password(test string) string {
	return tree.Sum([]byte(m.secret + " password " + test))
}

// sealedTests returns files to add to the tests' package. They run each test, and the canary, through package seal.
func (m *Tester) sealedTests(tests []labs.Test) (tree.Files, error) {
	const header = `package %s

import (
	"testing"

	tidemarkSeal "tidemark/internal/course/labtest/seal"
)
`
	folder := tests[0].Package
	files := tree.Files{}
	add := func(pkg, test, function string) {
		name := folder + "/tidemark_sealed_" + pkg + "_test.go"
		if !files.Has(name) {
			files[name] = fmt.Appendf(nil, header, pkg)
		}
		const wrapper = "func %s(t *testing.T) { tidemarkSeal.Run(t, %q, %s) }\n"
		files[name] = fmt.Appendf(files[name], wrapper, m.alias(test), m.password(test), function)
	}

	packages := testPackages(m.Ours, folder)
	for _, test := range tests {
		if packages[test.Name] == "" {
			return nil, buildFailure(fmt.Sprintf("%s has no test called %s", folder, test.Name))
		}
		add(packages[test.Name], test.Name, test.Name)
	}
	add(packages[tests[0].Name], canary, "tidemarkSeal.Canary")
	return files, nil
}

// testPackages returns, for each test in a folder, the package that it is in: NAME or NAME_test.
func testPackages(files tree.Files, folder string) map[string]string {
	packages := map[string]string{}
	for name, text := range files {
		if path.Dir(name) != folder || !strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, _ := parser.ParseFile(token.NewFileSet(), name, text, 0) // the compiler will report a mistake
		for _, test := range testsIn(file) {
			packages[test.Name.Name] = file.Name.Name
		}
	}
	return packages
}

func testsIn(file *ast.File) (tests []*ast.FuncDecl) {
	for _, decl := range file.Decls {
		function, ok := decl.(*ast.FuncDecl)
		if ok && function.Recv == nil && strings.HasPrefix(function.Name.Name, "Test") && function.Name.Name != "TestMain" {
			tests = append(tests, function)
		}
	}
	return tests
}
