package mutate

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
)

// walk adds the mutants of a function's body.
func (s *source) walk(body *ast.BlockStmt, signature *types.Signature) {
	ast.Inspect(body, func(node ast.Node) bool {
		if e, ok := node.(ast.Expr); ok && s.isConstant(e) {
			return false // it may have to stay a constant
		}
		switch node := node.(type) {
		case *ast.FuncLit:
			s.walk(node.Body, s.info.TypeOf(node).(*types.Signature))
			return false
		case *ast.BlockStmt:
			s.statements(node.List)
		case *ast.CaseClause:
			s.statements(node.Body)
		case *ast.CommClause:
			s.statements(node.Body)
		case *ast.IfStmt:
			s.force(node.Cond)
		case *ast.SwitchStmt:
			s.forceCases(node)
		case *ast.ForStmt:
			s.skipLoop(node)
		case *ast.ReturnStmt:
			s.results(node, signature.Results())
		case *ast.BinaryExpr:
			s.binary(node)
		case *ast.CallExpr:
			s.call(node)
		}
		return true
	})
}

func (s *source) statements(list []ast.Stmt) {
	for _, statement := range list {
		if s.canDelete(statement) {
			id := s.add(statement, "delete %s", s.quote(statement))
			s.wrap(statement, "if !"+on(id)+" { ", " }")
		}
		if assignment, ok := statement.(*ast.AssignStmt); ok {
			s.swapAssignment(assignment)
		}
	}
}

func (s *source) canDelete(statement ast.Stmt) bool {
	switch statement := statement.(type) {
	case *ast.ExprStmt:
		call, isCall := statement.X.(*ast.CallExpr)
		return isCall && s.builtin(call) != "panic" // without its panic, a function may lack a return
	case *ast.AssignStmt:
		return statement.Tok != token.DEFINE
	case *ast.BranchStmt:
		return statement.Tok == token.BREAK || statement.Tok == token.CONTINUE
	case *ast.IncDecStmt, *ast.DeferStmt:
		return true
	}
	return false
}

// swapAssignment swaps += and -=.
func (s *source) swapAssignment(a *ast.AssignStmt) {
	opposites := map[token.Token]token.Token{token.ADD_ASSIGN: token.SUB_ASSIGN, token.SUB_ASSIGN: token.ADD_ASSIGN}
	opposite, ok := opposites[a.Tok]
	if !ok || !s.isInteger(a.Lhs[0]) {
		return
	}
	id := s.add(a, "%s for %s in %s", opposite, a.Tok, s.quote(a))
	s.wrap(a, fmt.Sprintf("if %s { %s %s %s } else { ", on(id), s.original(a.Lhs[0]), opposite, s.original(a.Rhs[0])), " }")
}

func (s *source) force(condition ast.Expr) {
	if s.isConstant(condition) || !s.isBool(condition) {
		return
	}
	always := s.add(condition, "force %s true", s.quote(condition))
	never := s.add(condition, "force %s false", s.quote(condition))
	s.wrap(condition, on(always)+" || !"+on(never)+" && (", ")")
}

func (s *source) forceCases(statement *ast.SwitchStmt) {
	if statement.Tag != nil {
		return // its cases are values
	}
	for _, clause := range statement.Body.List {
		for _, condition := range clause.(*ast.CaseClause).List {
			s.force(condition)
		}
	}
}

// skipLoop forces a loop's condition false. No mutant forces it true, or deletes
// the loop's step: any test at all catches an endless loop, so they would flatter the score.
func (s *source) skipLoop(loop *ast.ForStmt) {
	if loop.Cond == nil || s.isConstant(loop.Cond) || !s.isBool(loop.Cond) {
		return
	}
	never := s.add(loop.Cond, "force %s false", s.quote(loop.Cond))
	s.wrap(loop.Cond, "!"+on(never)+" && (", ")")
}

var errorType = types.Universe.Lookup("error").Type()

// results flips each bool that is returned, and hides each error.
func (s *source) results(statement *ast.ReturnStmt, declared *types.Tuple) {
	if len(statement.Results) != declared.Len() {
		return // a bare return, or one call for all the results
	}
	for i, result := range statement.Results {
		want := declared.At(i).Type()
		isError := types.Implements(want, errorType.Underlying().(*types.Interface))
		switch {
		case types.Identical(want, types.Typ[types.Bool]):
			id := s.add(result, "flip %s in %s", s.quote(result), s.quote(statement))
			s.wrap(result, "(", ") != "+on(id))
		case isError && !s.isSuccess(result):
			id := s.add(result, "no error in %s", s.quote(statement))
			s.wrap(result, callOf("Error["+s.typeName(want)+"]", id), ")")
		}
	}
}

// isSuccess reports whether e is nil, or the number 0 of an error type such as an errno.
func (s *source) isSuccess(e ast.Expr) bool {
	known := s.info.Types[e]
	return known.IsNil() || known.Value != nil && known.Value.String() == "0"
}
