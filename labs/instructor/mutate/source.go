package mutate

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path"
	"strings"
)

// chooser is what a mutated file calls package choose. No solution uses that name.
const (
	chooser     = "_choose"
	chooserPath = "tidemark/labs/instructor/mutate/choose"
)

// A catalogue numbers and names the mutants of one lab.
type catalogue struct {
	mutants []Mutant
	seen    map[string]int // how often each key has come up
}

// A source is one file, and the edits that put its mutants in.
// An outer piece of syntax must be edited before the pieces inside it.
type source struct {
	*checked
	all      *catalogue
	name     string // from the top of the tree
	text     []byte
	function string // the one being walked

	opening, closing map[int]string // text to insert, by offset
	replaced         map[int]replacement
}

type replacement struct {
	end  int
	text string
}

// rewrite adds the mutants of the named file, which is in c, and returns the text that holds them all.
func (all *catalogue) rewrite(c *checked, name string) ([]byte, error) {
	file := c.files[path.Base(name)]
	if file == nil {
		return nil, fmt.Errorf("%s is not built for x86-64 Linux, so its types are unknown", name)
	}
	text, err := os.ReadFile(c.positions.File(file.Pos()).Name())
	if err != nil {
		return nil, err
	}
	s := &source{
		checked: c, all: all, name: name, text: text,
		opening: map[int]string{}, closing: map[int]string{}, replaced: map[int]replacement{},
	}

	before := len(all.mutants)
	for _, declaration := range file.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Body != nil {
			s.function = functionName(c.pkg, f)
			s.walk(f.Body, c.info.Defs[f.Name].Type().(*types.Signature))
		}
	}
	if len(all.mutants) > before {
		s.wrap(file.Name, "", fmt.Sprintf("; import %s %q", chooser, chooserPath))
	}
	return s.edited(), nil
}

func functionName(pkg *types.Package, f *ast.FuncDecl) string {
	if f.Recv == nil {
		return pkg.Name() + "." + f.Name.Name
	}
	receiver := strings.TrimPrefix(types.ExprString(f.Recv.List[0].Type), "*")
	return pkg.Name() + "." + receiver + "." + f.Name.Name
}

// add records a mutant at node, and returns its number.
func (s *source) add(node ast.Node, format string, args ...any) int {
	key := s.function + ": " + fmt.Sprintf(format, args...)
	s.all.seen[key]++
	if n := s.all.seen[key]; n > 1 {
		key += fmt.Sprintf(" (%d)", n)
	}
	m := Mutant{ID: len(s.all.mutants) + 1, File: s.name, Line: s.positions.Position(node.Pos()).Line, Key: key}
	s.all.mutants = append(s.all.mutants, m)
	return m.ID
}

// on returns the source of the question whether mutant id is the chosen one.
func on(id int) string { return fmt.Sprintf("%s.On(%d)", chooser, id) }

// callOf returns the source of a call to package choose, up to its second argument.
func callOf(function string, id int) string { return fmt.Sprintf("%s.%s(%d, ", chooser, function, id) }

func (s *source) offset(p token.Pos) int { return s.positions.Position(p).Offset }

func (s *source) original(node ast.Node) string {
	return string(s.text[s.offset(node.Pos()):s.offset(node.End())])
}

// quote returns node's text for a key: on one line, and not too long.
func (s *source) quote(node ast.Node) string {
	const longest = 90
	text := []rune(strings.Join(strings.Fields(s.original(node)), " "))
	if len(text) > longest {
		return "`" + string(text[:longest]) + "...`"
	}
	return "`" + string(text) + "`"
}

// wrap puts text around node, inside whatever is around it already.
func (s *source) wrap(node ast.Node, before, after string) {
	start, end := s.offset(node.Pos()), s.offset(node.End())
	s.opening[start] += before
	s.closing[end] = after + s.closing[end]
}

func (s *source) replace(start, end token.Pos, text string) {
	s.replaced[s.offset(start)] = replacement{end: s.offset(end), text: text}
}

func (s *source) edited() (out []byte) {
	for at := 0; at < len(s.text); {
		out = append(out, s.closing[at]...)
		out = append(out, s.opening[at]...)
		if r, ok := s.replaced[at]; ok {
			out = append(out, r.text...)
			at = r.end
		} else {
			out = append(out, s.text[at])
			at++
		}
	}
	return out
}
