package mutate

import (
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"strings"

	"tidemark/internal/launch/image"
)

// A checked package has its syntax, and the type of each expression.
type checked struct {
	positions *token.FileSet
	files     map[string]*ast.File // by base name
	pkg       *types.Package
	info      *types.Info
}

// listed is what go list says of a package.
type listed struct {
	ImportPath string
	Export     string // the file in which the compiler left its types
	GoFiles    []string
}

// load checks the package in the folder dir.
func load(ctx context.Context, dir string) (*checked, error) {
	text, err := image.Go(ctx, dir, nil, "list", "-trimpath", "-deps", "-export", "-json=ImportPath,Export,GoFiles")
	if err != nil {
		return nil, err
	}
	exports := map[string]string{}
	var last listed // a package comes after all that it depends on
	for list := json.NewDecoder(strings.NewReader(text)); list.More(); {
		last = listed{}
		if err := list.Decode(&last); err != nil {
			return nil, fmt.Errorf("reading go list: %w", err)
		}
		exports[last.ImportPath] = last.Export
	}

	c := &checked{
		positions: token.NewFileSet(),
		files:     map[string]*ast.File{},
		info:      &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}},
	}
	var files []*ast.File
	for _, name := range last.GoFiles {
		file, err := parser.ParseFile(c.positions, filepath.Join(dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		c.files[name] = file
		files = append(files, file)
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) }
	config := types.Config{Importer: importer.ForCompiler(c.positions, "gc", open)}
	c.pkg, err = config.Check(last.ImportPath, c.positions, files, c.info)
	return c, err
}

func (c *checked) isConstant(e ast.Expr) bool { return c.info.Types[e].Value != nil }

func (c *checked) isInteger(e ast.Expr) bool {
	basic, ok := c.info.TypeOf(e).Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsInteger != 0
}

// isBool is false for a type that is only based on bool, which cannot be mixed with On's answer.
func (c *checked) isBool(e ast.Expr) bool {
	return types.Identical(types.Default(c.info.TypeOf(e)), types.Typ[types.Bool])
}

// isUntyped reports whether e, such as 1<<n, takes its type from what is around it.
func (c *checked) isUntyped(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BasicLit:
		return true
	case *ast.UnaryExpr:
		return c.isUntyped(e.X)
	case *ast.BinaryExpr:
		isShift := e.Op == token.SHL || e.Op == token.SHR
		return c.isUntyped(e.X) && (isShift || c.isUntyped(e.Y))
	}
	if !c.isConstant(e) {
		return false
	}
	alone, err := types.Eval(c.positions, c.pkg, e.Pos(), types.ExprString(e))
	return err == nil && alone.Type != types.Default(alone.Type)
}

// typeName writes t as the package's own source would.
func (c *checked) typeName(t types.Type) string {
	return types.TypeString(t, func(p *types.Package) string {
		if p == c.pkg {
			return ""
		}
		return p.Name()
	})
}
