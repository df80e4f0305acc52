package stdpatch

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// A sourceFile is a file of the code under test.
type sourceFile struct {
	path string
	text []byte
}

// rewrite gives the compiler a copy, in dir, of each file for which change returns a text.
func rewrite(c Compilation, dir string, change func(sourceFile) []byte) (Compilation, error) {
	dir = filepath.Join(dir, "rewritten")
	c.Files = slices.Clone(c.Files)
	for i, path := range c.Files {
		text, err := os.ReadFile(path)
		if err != nil {
			return c, err
		}
		changed := change(sourceFile{path, text})
		if changed == nil || bytes.Equal(changed, text) {
			continue
		}
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return c, err
		}
		c.Files[i], err = writeCopy(path, dir, changed)
		if err != nil {
			return c, err
		}
	}
	return c, nil
}

// parse returns nil for a file that is not Go, which the compiler will say better.
func (f sourceFile) parse() (*ast.File, *token.FileSet) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, f.path, f.text, parser.SkipObjectResolution|parser.ParseComments)
	if err != nil {
		return nil, nil
	}
	return file, positions
}

// prepareForWatching keeps hooks out of the functions that must not have their
// stack moved, and has a file that hides from the race detector say so.
func prepareForWatching(f sourceFile) []byte {
	hides := f.hidesFromDetector()
	if !hides && !bytes.Contains(f.text, []byte("//go:nosplit")) {
		return nil
	}
	file, positions := f.parse()
	if file == nil {
		return nil
	}
	var edits []edit
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if comment.Text == "//go:nosplit" {
				at := positions.Position(comment.Pos())
				added := fmt.Sprintf("//go:norace\n%s\n", lineDirective(at))
				edits = append(edits, edit{comment.Pos(), comment.Pos(), added})
			}
		}
	}
	if hides {
		name := fmt.Sprintf("heddleNoRaceFile%x", filepath.Base(f.path))
		edits = append(edits, edit{file.Name.End(), file.Name.End(), `; import _ "unsafe"`})
		edits = append(edits, edit{file.FileEnd, file.FileEnd, fmt.Sprintf(announceNoRace, name)})
	}
	return applyEdits(file, f.text, edits)
}

// lineDirective returns what puts the next line back at its place. A place with
// no column comes from the file's own directives, and must then be named in full.
func lineDirective(at token.Position) string {
	if at.Column == 0 {
		return fmt.Sprintf("//line %s:%d", at.Filename, at.Line)
	}
	return fmt.Sprintf("//line :%d:1", at.Line)
}

// announceNoRace tells the runtime of a program counter in the file that it ends.
const announceNoRace = `

//go:linkname %[1]s runtime.heddleNoRaceFile
func %[1]s()

func init() { %[1]s() }
`

// hidesFromDetector reports whether f would be left out of a build with the tag race.
func (f sourceFile) hidesFromDetector() bool {
	header, _, _ := bytes.Cut(f.text, []byte("\npackage "))
	if !bytes.Contains(header, []byte("race")) {
		return false
	}
	matches := func(tags ...string) bool {
		c := build.Default
		c.BuildTags = tags
		c.OpenFile = func(string) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(f.text)), nil }
		ok, _ := c.MatchFile("", "file.go") // a malformed constraint is the go command's to refuse
		return ok
	}
	return matches() && !matches("race")
}

// renameAtomics has f call the free functions of sync/atomic by names that the
// compiler does not know, so that it leaves them as calls.
func renameAtomics(f sourceFile) []byte {
	if !bytes.Contains(f.text, []byte("sync/atomic")) {
		return nil
	}
	file, _ := f.parse()
	if file == nil {
		return nil
	}
	var qualifiers []string
	for _, spec := range file.Imports {
		switch path, _ := strconv.Unquote(spec.Path.Value); {
		case path != "sync/atomic":
		case spec.Name == nil:
			qualifiers = append(qualifiers, "atomic")
		default:
			qualifiers = append(qualifiers, spec.Name.Name)
		}
	}
	var edits []edit
	ast.Inspect(file, func(n ast.Node) bool {
		if call, ok := n.(*ast.CallExpr); ok {
			qualifier, name := callee(call)
			if slices.Contains(qualifiers, qualifier) && isAtomicFunc(name.Name) {
				edits = append(edits, edit{name.Pos(), name.Pos(), unknownToCompiler})
			}
		}
		return true
	})
	return applyEdits(file, f.text, edits)
}

// callee returns x and f of the call x.f(), "." and f of the call f(), and otherwise nothing.
func callee(call *ast.CallExpr) (qualifier string, name *ast.Ident) {
	switch fun := ast.Unparen(call.Fun).(type) {
	case *ast.Ident:
		return ".", fun
	case *ast.SelectorExpr:
		if x, ok := fun.X.(*ast.Ident); ok {
			return x.Name, fun.Sel
		}
	}
	return "", nil
}
