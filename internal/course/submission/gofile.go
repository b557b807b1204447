package submission

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path"
	"regexp"
	"strings"
)

// A goFile is what can be told of a Go file without compiling it.
type goFile struct {
	name     string
	text     []byte
	pkg      string          // from its package clause; "" if it has none
	imports  []string        // paths
	declares map[string]bool // at the top level, with a method as TYPE.NAME
}

// parseGo makes what it can of a file, even one that has mistakes.
func parseGo(name string, text []byte) goFile {
	f := goFile{name: name, text: text, declares: map[string]bool{}}
	syntax, _ := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if syntax == nil {
		return f
	}
	f.pkg = syntax.Name.Name
	for _, decl := range syntax.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			f.declares[receiver(decl)+decl.Name.Name] = true
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				f.addSpec(spec)
			}
		}
	}
	// Any number of files may declare these.
	delete(f.declares, "_")
	delete(f.declares, "init")
	return f
}

func receiver(function *ast.FuncDecl) string {
	if function.Recv.NumFields() == 0 {
		return ""
	}
	return strings.TrimPrefix(types.ExprString(function.Recv.List[0].Type), "*") + "."
}

func (f *goFile) addSpec(spec ast.Spec) {
	switch spec := spec.(type) {
	case *ast.ImportSpec:
		f.imports = append(f.imports, strings.Trim(spec.Path.Value, "\"`"))
	case *ast.TypeSpec:
		f.declares[spec.Name.Name] = true
	case *ast.ValueSpec:
		for _, name := range spec.Names {
			f.declares[name.Name] = true
		}
	}
}

// shared returns how many things both files declare.
func (f goFile) shared(other goFile) int {
	count := 0
	for name := range f.declares {
		if other.declares[name] {
			count++
		}
	}
	return count
}

// decoration matches what browsers and course sites add to a second file of the same name.
var decoration = regexp.MustCompile(`(-\d+| ?\(\d+\)| \d+|( -)? copy)+(\.\w+)$`)

// plainName returns the name, in lower case, that a file had before it was uploaded.
func plainName(name string) string {
	base := strings.ToLower(path.Base(name))
	if file := field(canvasName, base, "file"); file != "" {
		base = file
	}
	if sourceName.MatchString(base) {
		base = strings.TrimSuffix(base, ".txt")
	}
	return decoration.ReplaceAllString(base, "$3")
}
