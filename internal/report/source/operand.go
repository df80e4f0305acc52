package source

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"
)

// Call is a call as it is written in the source.
type Call struct {
	Text     string // all of it
	Name     string // of the function or method
	Receiver string // what stands before the name
	Pointee  string // what its first argument points to, as the n of &n
}

// Calls returns the calls on a line, in the order in which they are made.
func (fs *Files) Calls(p Place) []Call {
	f := fs.open(p.File)
	var calls []Call
	f.visit(p.Line, func(n ast.Node) {
		expr, ok := n.(*ast.CallExpr)
		if !ok || f.line(expr.Lparen) != p.Line {
			return
		}
		call := Call{Text: f.code(expr), Name: f.code(expr.Fun)}
		if method, ok := expr.Fun.(*ast.SelectorExpr); ok {
			call.Name, call.Receiver = method.Sel.Name, f.code(bare(method.X))
		}
		if len(expr.Args) > 0 {
			call.Pointee = f.code(bare(expr.Args[0]))
		}
		calls = append(calls, call)
	})
	return calls
}

// Channels returns what is sent on, or else received from, on a line.
func (fs *Files) Channels(p Place, send bool) []string {
	f := fs.open(p.File)
	var names []string
	f.visit(p.Line, func(n ast.Node) {
		if channel, arrow, sends := communication(n); channel != nil && sends == send && f.line(arrow) == p.Line {
			names = append(names, f.code(channel))
		}
	})
	return names
}

// Cases returns the channels of the select that starts on a line, in the order
// in which the compiler hands them to the runtime: the sends, and then the
// receives from last to first.
func (fs *Files) Cases(p Place) []string {
	f := fs.open(p.File)
	var names []string
	f.visit(p.Line, func(n ast.Node) {
		statement, ok := n.(*ast.SelectStmt)
		if !ok || f.line(statement.Select) != p.Line {
			return
		}
		var sends, receives []string
		for _, clause := range statement.Body.List {
			switch channel, _, send := communication(caseOf(clause)); {
			case channel == nil:
			case send:
				sends = append(sends, f.code(channel))
			default:
				receives = append(receives, f.code(channel))
			}
		}
		slices.Reverse(receives)
		names = append(sends, receives...)
	})
	return names
}

func caseOf(statement ast.Stmt) ast.Node {
	clause, ok := statement.(*ast.CommClause)
	if !ok {
		return nil
	}
	switch comm := clause.Comm.(type) {
	case *ast.ExprStmt:
		return ast.Unparen(comm.X)
	case *ast.AssignStmt:
		return ast.Unparen(comm.Rhs[0])
	}
	return clause.Comm
}

// communication returns the channel of a node that may send or receive.
func communication(n ast.Node) (channel ast.Expr, at token.Pos, send bool) {
	switch n := n.(type) {
	case *ast.SendStmt:
		return n.Chan, n.Arrow, true
	case *ast.RangeStmt:
		return n.X, n.Range, false
	case *ast.UnaryExpr:
		if n.Op == token.ARROW {
			return n.X, n.OpPos, false
		}
	}
	return nil, token.NoPos, false
}

// bare strips the parentheses, pointer conversions, & and * around an operand.
func bare(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.ParenExpr:
		return bare(e.X)
	case *ast.StarExpr:
		return bare(e.X)
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return bare(e.X)
		}
	case *ast.CallExpr:
		_, converts := e.Fun.(*ast.ParenExpr)
		if name, ok := e.Fun.(*ast.SelectorExpr); ok {
			pkg, ok := name.X.(*ast.Ident)
			converts = ok && pkg.Name == "unsafe" && name.Sel.Name == "Pointer"
		}
		if converts && len(e.Args) == 1 {
			return bare(e.Args[0])
		}
	}
	return e
}

// visit calls each for each node that has a part on the line, operands first.
func (f *file) visit(line int, each func(ast.Node)) {
	if f.syntax == nil {
		return
	}
	var open []ast.Node
	ast.Inspect(f.syntax, func(n ast.Node) bool {
		if n == nil {
			each(open[len(open)-1])
			open = open[:len(open)-1]
			return false
		}
		if f.line(n.Pos()) > line || f.line(n.End()) < line {
			return false
		}
		open = append(open, n)
		return true
	})
}

func (f *file) line(pos token.Pos) int { return f.lines.PositionFor(pos, false).Line }

// code returns the source of n on one line, without the body of any function in it.
func (f *file) code(n ast.Node) string {
	var b strings.Builder
	from := f.lines.Offset(n.Pos())
	ast.Inspect(n, func(n ast.Node) bool {
		literal, ok := n.(*ast.FuncLit)
		if ok {
			b.WriteString(f.text[from:f.lines.Offset(literal.Pos())] + "func...")
			from = f.lines.Offset(literal.End())
		}
		return !ok
	})
	b.WriteString(f.text[from:f.lines.Offset(n.End())])
	return strings.Join(strings.Fields(b.String()), " ")
}
