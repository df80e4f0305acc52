package source

import (
	"go/ast"
	"go/token"
	"slices"
)

// Operand is an expression that stands for memory: a variable, a field or an element.
type Operand struct {
	Text  string // all of it, as in x.pages[word]
	Name  string // its last variable or field, as in pages
	Field bool   // Name is a field
	// Indexes is how many indexes follow Name.
	Indexes int
	// Counted is true if the line adds to it or takes from it, so it is no pointer.
	Counted bool
	// Appended is true for the elements that append or copy writes.
	Appended bool
}

// operand describes e, if that stands for memory.
func (f *file) operand(e ast.Expr) (o Operand, ok bool) {
	o.Text = f.code(ast.Unparen(e))
	for {
		switch inner := e.(type) {
		case *ast.ParenExpr:
			e = inner.X
		case *ast.SliceExpr:
			e = inner.X
		case *ast.StarExpr:
			e = inner.X
			o.Indexes++
		case *ast.IndexExpr:
			e = inner.X
			o.Indexes++
		case *ast.SelectorExpr:
			o.Name, o.Field = inner.Sel.Name, true
			return o, true
		case *ast.Ident:
			o.Name = inner.Name
			return o, !slices.Contains([]string{"_", "nil", "true", "false"}, o.Name)
		default:
			return o, false
		}
	}
}

// operands collects the operands that end on one line.
type operands struct {
	file *file
	line int
	all  []Operand
}

// add returns the new operand, or one that is thrown away if e is none.
func (os *operands) add(e ast.Expr) *Operand {
	if e == nil || os.file.line(e.End()) != os.line {
		return &Operand{}
	}
	o, ok := os.file.operand(e)
	if !ok {
		return &Operand{}
	}
	os.all = append(os.all, o)
	return &os.all[len(os.all)-1]
}

// builtin returns the first argument of n, if that calls one of the named functions.
func builtin(n ast.Node, names ...string) ast.Expr {
	call, ok := n.(*ast.CallExpr)
	if !ok || len(call.Args) == 0 {
		return nil
	}
	if name, ok := call.Fun.(*ast.Ident); ok && slices.Contains(names, name.Name) {
		return call.Args[0]
	}
	return nil
}

// Written returns what a line may write to.
func (fs *Files) Written(p Place) []Operand {
	found := operands{file: fs.open(p.File), line: p.Line}
	found.file.visit(p.Line, func(n ast.Node) {
		switch n := n.(type) {
		case *ast.AssignStmt:
			for _, left := range n.Lhs {
				found.add(left).Counted = n.Tok == token.ADD_ASSIGN || n.Tok == token.SUB_ASSIGN
			}
		case *ast.IncDecStmt:
			found.add(n.X).Counted = true
		case *ast.RangeStmt:
			found.add(n.Key)
			found.add(n.Value)
		case *ast.ValueSpec:
			for _, name := range n.Names {
				found.add(name)
			}
		case *ast.KeyValueExpr:
			found.add(n.Key).Field = true
		case *ast.CallExpr:
			o := found.add(builtin(n, "append", "copy", "clear"))
			o.Text += "[...]"
			o.Indexes++
			o.Appended = true
		}
	})
	return found.all
}

// Mentioned returns all that a line may read, inner expressions first.
func (fs *Files) Mentioned(p Place) []Operand {
	found := operands{file: fs.open(p.File), line: p.Line}
	found.file.visit(p.Line, func(n ast.Node) {
		switch n := n.(type) {
		case *ast.SelectorExpr: // its name has just been taken for a variable
			found.drop(n.Sel.Name)
			found.add(n)
		case *ast.Ident, *ast.IndexExpr, *ast.StarExpr:
			found.add(n.(ast.Expr))
		case *ast.CallExpr:
			found.drop(found.file.code(n.Fun))
		}
	})
	return found.all
}

// drop removes the last operand with this text.
func (os *operands) drop(text string) {
	for i, o := range slices.Backward(os.all) {
		if o.Text == text {
			os.all = slices.Delete(os.all, i, i+1)
			return
		}
	}
}

// Maps returns what a line may use as a map: what it indexes, ranges over or deletes from.
func (fs *Files) Maps(p Place) []Operand {
	found := operands{file: fs.open(p.File), line: p.Line}
	found.file.visit(p.Line, func(n ast.Node) {
		switch n := n.(type) {
		case *ast.IndexExpr:
			found.add(n.X)
		case *ast.RangeStmt:
			found.add(n.X)
		default:
			found.add(builtin(n, "delete", "clear", "len"))
		}
	})
	return found.all
}
