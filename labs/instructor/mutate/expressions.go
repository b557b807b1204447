package mutate

import (
	"go/ast"
	"go/token"
	"go/types"
)

// swaps are the operators that become calls to package choose.
var swaps = map[token.Token]struct {
	function string
	mutant   token.Token
}{
	token.LSS: {function: "Less", mutant: token.LEQ},
	token.LEQ: {function: "AtMost", mutant: token.LSS},
	token.GTR: {function: "Greater", mutant: token.GEQ},
	token.GEQ: {function: "AtLeast", mutant: token.GTR},
	token.ADD: {function: "Plus", mutant: token.SUB},
	token.SUB: {function: "Minus", mutant: token.ADD},
}

func (s *source) binary(e *ast.BinaryExpr) {
	switch e.Op {
	case token.LAND, token.LOR:
		s.dropOperand(e, e.X)
		s.dropOperand(e, e.Y)
	case token.EQL:
		s.negate(e, token.NEQ)
	case token.NEQ:
		s.negate(e, token.EQL)
	case token.LSS, token.LEQ, token.GTR, token.GEQ:
		if s.isBool(e) {
			s.swapOperator(e)
		}
	case token.ADD, token.SUB:
		if s.isInteger(e) {
			s.swapOperator(e)
		}
	}
}

func (s *source) dropOperand(e *ast.BinaryExpr, operand ast.Expr) {
	if !s.isBool(e) {
		return
	}
	if inner, ok := operand.(*ast.BinaryExpr); ok && inner.Op == e.Op {
		return // a && b && c has three operands, and a && b is not one of them
	}
	id := s.add(operand, "drop the operand %s of %s", s.quote(operand), e.Op)
	if e.Op == token.LAND {
		s.wrap(operand, "("+on(id)+" || ", ")")
	} else {
		s.wrap(operand, "(!"+on(id)+" && ", ")")
	}
}

func (s *source) negate(e *ast.BinaryExpr, opposite token.Token) {
	id := s.add(e, "%s for %s in %s", opposite, e.Op, s.quote(e))
	s.wrap(e, "((", ") != "+on(id)+")")
}

func (s *source) swapOperator(e *ast.BinaryExpr) {
	swap := swaps[e.Op]
	id := s.add(e, "%s for %s in %s", swap.mutant, e.Op, s.quote(e))
	s.wrap(e, callOf(swap.function+s.typeArgument(e.X, e.Y), id), ")")
	s.replace(e.OpPos, e.OpPos+token.Pos(len(e.Op.String())), ",")
}

// typeArgument names the operands' type, if the compiler could not infer it. It
// is otherwise left out, because the file may not import the type's package.
func (s *source) typeArgument(operands ...ast.Expr) string {
	for _, operand := range operands {
		if !s.isUntyped(operand) {
			return ""
		}
	}
	return "[" + s.typeName(types.Default(s.info.TypeOf(operands[0]))) + "]"
}

func (s *source) call(e *ast.CallExpr) {
	switch s.builtin(e) {
	case "min":
		s.swapBuiltin(e, "Min", "max for min")
	case "max":
		s.swapBuiltin(e, "Max", "min for max")
	default:
		s.swapRounding(e)
	}
}

// builtin returns the name of the built-in function that e calls, or "".
func (s *source) builtin(e *ast.CallExpr) string {
	if !s.info.Types[e.Fun].IsBuiltin() {
		return ""
	}
	return types.ExprString(e.Fun)
}

func (s *source) swapBuiltin(e *ast.CallExpr, function, change string) {
	id := s.add(e, "%s in %s", change, s.quote(e))
	s.replace(e.Pos(), e.Lparen+1, callOf(function+s.typeArgument(e.Args...), id))
}

// swapRounding swaps an address's PageUp and PageDown.
func (s *source) swapRounding(e *ast.CallExpr) {
	method, ok := e.Fun.(*ast.SelectorExpr)
	if !ok || len(e.Args) != 0 {
		return
	}
	name := method.Sel.Name
	opposite := map[string]string{"PageUp": "PageDown", "PageDown": "PageUp"}[name]
	if opposite == "" || !types.Identical(s.info.TypeOf(method.X), s.info.TypeOf(e)) {
		return
	}
	id := s.add(e, "%s for %s in %s", opposite, name, s.quote(e))
	s.wrap(e, callOf(name, id), ")")
	s.replace(method.X.End(), e.End(), "")
}
