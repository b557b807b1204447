package prepare

import (
	"fmt"
	"go/ast"
	"path"
	"slices"

	"tidemark/internal/course/tree"
)

// helpersFile is added to each package that prints.
const helpersFile = "tidemark_quiet.go"

// helpers have the types of the functions that they stand for, and do nothing. The compiler
// inlines them, so a print costs no more than working out its arguments.
const helpers = `
func tidemarkPrint(...any) (int, error)               { return 0, nil }
func tidemarkPrintf(string, ...any) (int, error)      { return 0, nil }
func tidemarkFprint(any, ...any) (int, error)         { return 0, nil }
func tidemarkFprintf(any, string, ...any) (int, error) { return 0, nil }
func tidemarkLog(...any)                              {}
func tidemarkLogf(string, ...any)                     {}
`

var (
	// printers gives the helper for each function that always prints.
	printers = map[string]string{
		"fmt.Print": "tidemarkPrint", "fmt.Println": "tidemarkPrint", "fmt.Printf": "tidemarkPrintf",
		"log.Print": "tidemarkLog", "log.Println": "tidemarkLog", "log.Printf": "tidemarkLogf",
		"runtime/debug.PrintStack": "tidemarkLog",
	}
	// writers gives the helper for each that prints if its first argument is os.Stdout or os.Stderr.
	writers = map[string]string{
		"fmt.Fprint": "tidemarkFprint", "fmt.Fprintln": "tidemarkFprint", "fmt.Fprintf": "tidemarkFprintf",
	}
	builtins = []string{"print", "println"}
)

// Quiet returns the work, which must have passed Check, with its debug prints doing nothing, and each line where it was.
// The serial port is so slow that a print in a hot loop would otherwise run the tests out of time.
func Quiet(work tree.Files) (tree.Files, error) {
	quiet := tree.Files{}
	printing := map[string]string{} // the name of each package that prints, by its folder
	declared := map[string]bool{}   // FOLDER/NAME, for each function or variable that a package has of its own
	for name, text := range work {
		s, err := parse(name, text)
		if err != nil {
			return nil, err
		}
		edits := s.edits()
		quiet[name] = s.apply(edits)
		if len(edits) > 0 || s.callsBuiltin() {
			printing[path.Dir(name)] = s.syntax.Name.Name
		}
		for _, builtin := range builtins {
			if s.declares(builtin) {
				declared[path.Dir(name)+"/"+builtin] = true
			}
		}
	}

	for folder, pkg := range printing {
		text := "package " + pkg + "\n" + helpers
		for _, builtin := range builtins {
			if !declared[folder+"/"+builtin] { // a package's own function hides the built-in one
				text += "func " + builtin + "(...any) {}\n"
			}
		}
		quiet[folder+"/"+helpersFile] = []byte(text)
	}
	return quiet, nil
}

// An edit replaces a name from another package, such as fmt.Println.
type edit struct {
	node *ast.SelectorExpr
	with string
}

// edits returns those that silence the file, in the order of its text.
func (s source) edits() []edit {
	var edits []edit
	for node := range ast.Preorder(s.syntax) {
		switch node := node.(type) {
		case *ast.CallExpr:
			helper, writes := writers[s.member(node.Fun)]
			if writes && len(node.Args) > 0 && isStream(s.member(node.Args[0])) {
				edits = append(edits, edit{node: node.Fun.(*ast.SelectorExpr), with: helper})
			}
		case *ast.SelectorExpr:
			if helper, prints := printers[s.member(node)]; prints {
				edits = append(edits, edit{node: node, with: helper})
			}
			if isStream(s.member(node)) { // a nil *os.File takes a write, and does nothing with it
				edits = append(edits, edit{node: node, with: fmt.Sprintf("(*%s.File)(nil)", node.X)})
			}
		}
	}
	return edits
}

func (s source) apply(edits []edit) []byte {
	var text, uses []byte
	file := s.positions.File(s.syntax.Pos())
	done := 0
	for _, e := range edits {
		text = append(text, s.text[done:file.Offset(e.node.Pos())]...)
		text = append(text, e.with...)
		done = file.Offset(e.node.End())
		uses = fmt.Appendf(uses, "\nvar _ = %s.%s", e.node.X, e.node.Sel) // or its import might now be unused
	}
	return slices.Concat(text, s.text[done:], uses)
}

func (s source) callsBuiltin() bool {
	for node := range ast.Preorder(s.syntax) {
		call, ok := node.(*ast.CallExpr)
		if !ok {
			continue
		}
		if name, ok := call.Fun.(*ast.Ident); ok && slices.Contains(builtins, name.Name) {
			return true
		}
	}
	return false
}

// declares reports whether the file has a function or a variable of that name at its top level.
func (s source) declares(name string) bool {
	for _, decl := range s.syntax.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Recv == nil && decl.Name.Name == name {
				return true
			}
		case *ast.GenDecl:
			if slices.ContainsFunc(decl.Specs, func(spec ast.Spec) bool { return specNames(spec, name) }) {
				return true
			}
		}
	}
	return false
}

func specNames(spec ast.Spec, name string) bool {
	value, ok := spec.(*ast.ValueSpec)
	return ok && slices.ContainsFunc(value.Names, func(id *ast.Ident) bool { return id.Name == name })
}
