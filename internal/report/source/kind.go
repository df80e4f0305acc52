package source

import (
	"go/ast"
	"go/token"
	"os"
	"path"
	"slices"
	"strings"
)

// Kind is as much of a type as it takes to print a value.
type Kind uint8

// The kinds of type.
const (
	Unknown Kind = iota
	Bool
	Signed
	Unsigned
	Pointer // or a map, a channel, a function or an interface
	Slice
)

// maxAliases ends the search through types that are defined by each other.
const maxAliases = 8

// KindOf returns the kind of an operand of the line p. There is no type checker
// here: it goes by the declarations of the operand's name, in the nearest of the
// function, the file and the folder that has any, and only if they all agree.
func (fs *Files) KindOf(p Place, o Operand) Kind {
	var types []ast.Expr
	if function := fs.open(p.File).declarationAt(p.Line); function != nil {
		types = declaredTypes(function, o, true)
	}
	for f := range fs.nearby(p.File) {
		if types != nil {
			break
		}
		types = declaredTypes(f, o, o.Field)
	}
	var kinds []Kind
	for _, t := range types {
		kinds = append(kinds, fs.kindOfType(p.File, t, o.Indexes))
	}
	if kinds = slices.Compact(kinds); len(kinds) == 1 {
		return kinds[0]
	}
	return Unknown
}

// nearby yields the syntax of a file, and then that of the others in its folder.
func (fs *Files) nearby(name string) func(yield func(*ast.File) bool) {
	return func(yield func(*ast.File) bool) {
		if syntax := fs.open(name).syntax; syntax == nil || !yield(syntax) {
			return
		}
		entries, _ := os.ReadDir(path.Dir(Locate(name))) // the kind stays unknown
		for _, entry := range entries {
			if !strings.HasSuffix(entry.Name(), ".go") || entry.Name() == path.Base(name) {
				continue
			}
			if syntax := fs.open(path.Join(path.Dir(name), entry.Name())).syntax; syntax != nil && !yield(syntax) {
				return
			}
		}
	}
}

// declarationAt returns the top-level function that holds a line, or nil.
func (f *file) declarationAt(line int) (found *ast.FuncDecl) {
	f.visit(line, func(n ast.Node) {
		if function, ok := n.(*ast.FuncDecl); ok {
			found = function
		}
	})
	return found
}

// declaredTypes returns the type of each declaration of o's name, or nil for one that has none in sight.
func declaredTypes(root ast.Node, o Operand, inFunctions bool) (types []ast.Expr) {
	named := func(name *ast.Ident) bool { return name.Name == o.Name }
	fields := func(list *ast.FieldList) {
		for i := 0; list != nil && i < len(list.List); i++ {
			if slices.ContainsFunc(list.List[i].Names, named) {
				types = append(types, list.List[i].Type)
			}
		}
	}
	ast.Inspect(root, func(n ast.Node) bool {
		if structure, ok := n.(*ast.StructType); ok && o.Field {
			fields(structure.Fields)
		}
		if o.Field {
			return true
		}
		switch n := n.(type) {
		case *ast.FuncDecl:
			return inFunctions
		case *ast.FuncType:
			fields(n.Params)
			fields(n.Results)
		case *ast.ValueSpec:
			if i := slices.IndexFunc(n.Names, named); i >= 0 && n.Type != nil {
				types = append(types, n.Type)
			} else if i >= 0 {
				types = append(types, typeOfValue(n.Values, i))
			}
		case *ast.AssignStmt:
			for i, left := range n.Lhs {
				if name, ok := left.(*ast.Ident); ok && n.Tok == token.DEFINE && named(name) {
					types = append(types, typeOfValue(n.Rhs, i))
				}
			}
		}
		return true
	})
	return types
}

// typeOfValue returns the type of one of a declaration's values, where its form shows that.
func typeOfValue(values []ast.Expr, i int) ast.Expr {
	if i >= len(values) {
		return nil
	}
	switch v := values[i].(type) {
	case *ast.BasicLit:
		if v.Kind == token.INT {
			return ast.NewIdent("int")
		}
	case *ast.Ident:
		if v.Name == "true" || v.Name == "false" {
			return ast.NewIdent("bool")
		}
	case *ast.CompositeLit:
		return v.Type
	case *ast.FuncLit:
		return v.Type
	case *ast.UnaryExpr:
		if v.Op == token.AND {
			return &ast.StarExpr{}
		}
	case *ast.CallExpr:
		if made := builtin(v, "make"); made != nil {
			return made
		}
		if made := builtin(v, "new"); made != nil {
			return &ast.StarExpr{X: made}
		}
		return v.Fun // a conversion, or else no type at all
	}
	return nil
}

// kindOfType returns the kind of what is reached from a value of type t through so many indexes.
func (fs *Files) kindOfType(file string, t ast.Expr, indexes int) Kind {
	for range maxAliases {
		kind, element := Unknown, ast.Expr(nil)
		switch form := t.(type) {
		case *ast.Ident:
			if kind = builtinKind(form.Name); kind == Unknown {
				t = fs.definition(file, form.Name)
				continue
			}
		case *ast.StarExpr:
			kind, element = Pointer, form.X
		case *ast.MapType, *ast.ChanType, *ast.FuncType, *ast.InterfaceType:
			kind = Pointer
		case *ast.ArrayType:
			element = form.Elt
			if form.Len == nil {
				kind = Slice
			}
		}
		if indexes == 0 {
			return kind
		}
		t = element
		indexes--
	}
	return Unknown
}

func builtinKind(name string) Kind {
	switch name {
	case "bool":
		return Bool
	case "int", "int8", "int16", "int32", "int64", "rune":
		return Signed
	case "uint", "uint8", "uint16", "uint32", "uint64", "byte":
		return Unsigned
	case "uintptr", "error", "any":
		return Pointer
	}
	return Unknown
}

// definition returns what the package of a file defines a type as, or nil.
func (fs *Files) definition(file, name string) (t ast.Expr) {
	for f := range fs.nearby(file) {
		ast.Inspect(f, func(n ast.Node) bool {
			if spec, ok := n.(*ast.TypeSpec); ok && spec.Name.Name == name {
				t = spec.Type
			}
			return t == nil
		})
		if t != nil {
			break
		}
	}
	return t
}
