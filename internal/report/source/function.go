package source

import (
	"go/ast"
	"go/token"
)

// Function returns the name of the top-level function that holds a line, as in hub.Close, or nothing.
func (fs *Files) Function(p Place) string {
	f := fs.open(p.File)
	declaration := f.declarationAt(p.Line)
	if declaration == nil {
		return ""
	}
	if declaration.Recv == nil || len(declaration.Recv.List) == 0 {
		return declaration.Name.Name
	}
	receiver := bare(declaration.Recv.List[0].Type)
	if generic, ok := receiver.(*ast.IndexListExpr); ok {
		receiver = generic.X
	}
	o, _ := f.operand(receiver)
	return o.Name + "." + declaration.Name.Name
}

// Entry is the function that a line starts as a goroutine.
type Entry struct {
	Text     string // as it is written, or empty for a literal
	From, To int    // the lines of a literal
}

// Started returns the function of the go statement on a line, or else the last
// argument of the line's outermost call, as in wg.Go(f).
func (fs *Files) Started(p Place) (entry Entry) {
	f := fs.open(p.File)
	var function ast.Expr
	f.visit(p.Line, func(n ast.Node) {
		switch n := n.(type) {
		case *ast.GoStmt:
			if f.line(n.Go) == p.Line {
				function = n.Call.Fun
			}
		case *ast.CallExpr:
			if f.line(n.Lparen) == p.Line && len(n.Args) > 0 {
				function = n.Args[len(n.Args)-1]
			}
		}
	})
	switch function := function.(type) {
	case *ast.FuncLit:
		entry.From, entry.To = f.line(function.Pos()), f.line(function.End())
	case *ast.Ident, *ast.SelectorExpr:
		entry.Text = f.code(function)
	}
	return entry
}

// Clearing is an assignment of nil.
type Clearing struct {
	Operand
	Place Place
}

// Clearings returns the assignments of nil that follow p in its innermost function.
func (fs *Files) Clearings(p Place) (found []Clearing) {
	f := fs.open(p.File)
	body := f.bodyAt(p.Line)
	if body == nil {
		return nil
	}
	ast.Inspect(body, func(n ast.Node) bool {
		_, literal := n.(*ast.FuncLit)
		assignment, ok := n.(*ast.AssignStmt)
		if !ok || assignment.Tok != token.ASSIGN || len(assignment.Lhs) != len(assignment.Rhs) || f.line(n.Pos()) < p.Line {
			return !literal
		}
		for i, value := range assignment.Rhs {
			if o, ok := f.operand(assignment.Lhs[i]); ok && f.code(value) == "nil" {
				found = append(found, Clearing{o, Place{p.File, f.line(n.Pos())}})
			}
		}
		return false
	})
	return found
}

// FunctionStart returns the first line of the innermost function that holds p, or else p's own.
func (fs *Files) FunctionStart(p Place) int {
	f := fs.open(p.File)
	if body := f.bodyAt(p.Line); body != nil {
		return f.line(body.Lbrace)
	}
	return p.Line
}

// bodyAt returns the body of the innermost function that holds a line, or nil.
func (f *file) bodyAt(line int) (body *ast.BlockStmt) {
	f.visit(line, func(n ast.Node) {
		if body != nil {
			return
		}
		switch n := n.(type) {
		case *ast.FuncLit:
			body = n.Body
		case *ast.FuncDecl:
			body = n.Body
		}
	})
	return body
}
