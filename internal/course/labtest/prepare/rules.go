// Package prepare turns a student's work into the copy that is compiled for grading.
// It holds the work to the rules, and silences its debug prints.
package prepare

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// libraries are what any work file may import, beside other work.
var libraries = strings.Fields(`
	bufio bytes cmp container/heap container/list container/ring context encoding/binary encoding/hex errors fmt
	hash hash/crc32 hash/fnv hash/maphash io iter log maps math math/big math/bits math/rand math/rand/v2 os path
	reflect runtime runtime/debug slices sort strconv strings structs sync sync/atomic time unicode unicode/utf8 unique unsafe
	github.com/google/btree
	tidemark/abi tidemark/abi/wire tidemark/boot tidemark/boot/bulk tidemark/ipc tidemark/user/size
	tidemark/fs tidemark/fs/devices tidemark/fs/event tidemark/fs/pipe tidemark/fs/tty`)

// userLibraries are for code under user/, which makes system calls.
var userLibraries = []string{"syscall", "golang.org/x/sys/unix", "tidemark/user/internal/procinfo"}

// directive matches a comment that speaks to the compiler or the linker. harmless are those that change only the file's own code.
var (
	directive = regexp.MustCompile(`^(//go:\w+|//line |/\*line )`)
	harmless  = []string{"//go:build", "//go:generate", "//go:noinline", "//go:nosplit", "//go:norace", "//go:nocheckptr", "//go:uintptrescapes"}
)

// A source is a work file that has been parsed.
type source struct {
	name      string
	text      []byte
	syntax    *ast.File
	positions *token.FileSet
}

func parse(name string, text []byte) (source, error) {
	s := source{name: name, text: text, positions: token.NewFileSet()}
	var err error
	s.syntax, err = parser.ParseFile(s.positions, name, text, parser.ParseComments)
	return s, err
}

// Check returns the work that Go would compile, as tree.Text. Its error is
// the first rule that is broken, in words for the student. ours is the rest of the tree.
func Check(work, ours tree.Files) (tree.Files, error) {
	taken := map[string]string{} // by the name in lower case, as some disks see it
	for name := range ours {
		taken[strings.ToLower(name)] = name
	}
	checked := tree.Files{}
	for _, name := range work.Only(isCompiled).Names() {
		lower := strings.ToLower(name)
		if other, clash := taken[lower]; clash {
			return nil, fmt.Errorf("%s: on some computers that is the same file as %s", name, other)
		}
		if !labs.IsWork(lower) || path.Base(lower) == helpersFile {
			return nil, fmt.Errorf("%s: that name is kept for the tests", name)
		}
		taken[lower] = name

		checked[name] = tree.Text(work[name])
		s, err := parse(name, checked[name])
		if err != nil {
			return nil, err
		}
		if err := s.check(); err != nil {
			return nil, err
		}
	}
	return checked, nil
}

// packageFolder matches the folders from which a package can be imported here.
var packageFolder = regexp.MustCompile(`^[a-z]+(/[[:alnum:]][\w-]*)*$`)

// isCompiled leaves out what Go ignores, such as _old.go, so that it cannot break a rule.
func isCompiled(name string) bool {
	base := path.Base(name)
	ignored := strings.HasPrefix(base, "_") || strings.HasPrefix(base, ".") || strings.Contains(name, "/testdata/")
	return labs.IsWork(name) && !ignored && packageFolder.MatchString(path.Dir(name))
}

func (s source) check() error {
	for _, group := range s.syntax.Comments {
		for _, comment := range group.List {
			found := directive.FindString(comment.Text)
			if found != "" && !slices.Contains(harmless, found) {
				return s.errorAt(comment, "%s is not allowed in a lab", strings.TrimSpace(found))
			}
		}
	}
	for _, spec := range s.syntax.Imports {
		if !s.mayImport(importPath(spec)) {
			return s.errorAt(spec, "package %s is not allowed in a lab", importPath(spec))
		}
		if importPath(spec) == "os" && spec.Name != nil && spec.Name.Name == "." {
			return s.errorAt(spec, "package os must be imported by name")
		}
	}
	for node := range ast.Preorder(s.syntax) {
		member := s.member(node)
		if strings.HasPrefix(member, "os.") && !isStream(member) {
			return s.errorAt(node, "%s is not allowed in a lab, which may use only os.Stdout and os.Stderr", member)
		}
	}
	return nil
}

func (s source) mayImport(pkg string) bool {
	if folder, ours := strings.CutPrefix(pkg, "tidemark/"); ours && packageFolder.MatchString(folder) {
		if labs.IsWork(strings.ToLower(folder) + "/any.go") {
			return true
		}
	}
	return slices.Contains(libraries, pkg) || strings.HasPrefix(s.name, "user/") && slices.Contains(userLibraries, pkg)
}

// member returns PATH.NAME if the node names something in an imported package, and otherwise "".
func (s source) member(node ast.Node) string {
	selector, ok := node.(*ast.SelectorExpr)
	if !ok {
		return ""
	}
	qualifier, ok := selector.X.(*ast.Ident)
	if !ok || qualifier.Obj != nil { // the parser sets Obj for what the file itself declares
		return ""
	}
	for _, spec := range s.syntax.Imports {
		if importName(spec) == qualifier.Name {
			return importPath(spec) + "." + selector.Sel.Name
		}
	}
	return ""
}

func isStream(member string) bool { return member == "os.Stdout" || member == "os.Stderr" }

func importPath(spec *ast.ImportSpec) string {
	pkg, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
	return pkg
}

func importName(spec *ast.ImportSpec) string {
	if spec.Name != nil {
		return spec.Name.Name
	}
	return path.Base(importPath(spec))
}

func (s source) errorAt(node ast.Node, format string, args ...any) error {
	const adjusted = false // by a //line comment
	line := s.positions.PositionFor(node.Pos(), adjusted).Line
	return fmt.Errorf("%s:%d: %s", s.name, line, fmt.Sprintf(format, args...))
}

// verdictText matches a string that holds what a test prints when it passes.
var verdictText = regexp.MustCompile("(?m)^[^/\n]*[\"`][^\"`\n]*(--- PASS|probe passed)")

// Imitator returns the name of a file that holds the words of a verdict, or "" if none does.
func Imitator(work tree.Files) string {
	for _, name := range work.Names() {
		if verdictText.Match(tree.Text(work[name])) {
			return name
		}
	}
	return ""
}
