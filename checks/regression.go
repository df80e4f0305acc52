package checks

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/report/source"
)

// opening returns the call of the check as the test wrote it, without the
// options of a fixed scenario and without its closing bracket. A regression test
// is that and a scenario. If the source cannot be used, it returns nothing.
func (c *check) opening() string {
	text := new(source.Files).Text(c.caller.File)
	set := token.NewFileSet()
	file, err := parser.ParseFile(set, "", text, parser.SkipObjectResolution)
	if err != nil {
		return ""
	}
	for node := range ast.Preorder(file) {
		call, ok := node.(*ast.CallExpr)
		if !ok || calledName(call) != c.name || set.Position(call.Lparen).Line != c.caller.Line || len(call.Args) < 2 {
			continue
		}
		options := slices.DeleteFunc(slices.Clone(call.Args[2:]), func(arg ast.Expr) bool {
			option, ok := arg.(*ast.CallExpr)
			return ok && slices.Contains([]string{"Before", "Goroutine", "After"}, calledName(option))
		})
		if call.Ellipsis.IsValid() || c.fixed != nil && len(options) == len(call.Args)-2 {
			return ""
		}
		opening := excerpt(text, set.Position(call.Pos()).Offset, set.Position(call.Args[1].End()).Offset, "")
		if _, fuzzing := c.t.(*testing.F); fuzzing { // the regression test is an ordinary one
			name, rest, _ := strings.Cut(opening, "(")
			_, rest, _ = strings.Cut(rest, ",")
			opening = name + "(t," + rest
		}
		for _, option := range options {
			opening += ",\n\t" + excerpt(text, set.Position(option.Pos()).Offset, set.Position(option.End()).Offset, "\t")
		}
		return opening
	}
	return ""
}

// calledName returns the last word in the name of the function.
func calledName(call *ast.CallExpr) string {
	fun := call.Fun
	if instance, ok := fun.(*ast.IndexExpr); ok {
		fun = instance.X
	}
	switch fun := fun.(type) {
	case *ast.SelectorExpr:
		return fun.Sel.Name
	case *ast.Ident:
		return fun.Name
	}
	return ""
}

// excerpt returns text[start:end], with indent in place of its first line's.
func excerpt(text string, start, end int, indent string) string {
	line := text[strings.LastIndexByte(text[:start], '\n')+1 : start]
	old := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	return strings.NewReplacer("\r", "", "\n"+old, "\n"+indent).Replace(text[start:end])
}
