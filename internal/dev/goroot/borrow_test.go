// Package goroot holds heddle test to the tests that come with Go. They are read
// from GOROOT, and run as the tests of a user's module.
package goroot

import (
	"bytes"
	"errors"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A module is a user's, in a folder of its own.
type module struct {
	*testing.T
	dir, heddle string
	importer    types.Importer
}

func newModule(t *testing.T) module {
	if os.Getenv("HEDDLE_LONG") != "1" {
		t.Skip("runs hundreds of Go's own tests: set HEDDLE_LONG=1")
	}
	m := module{t, t.TempDir(), filepath.Join(t.TempDir(), "heddle.exe"), importer.Default()}
	if out, err := exec.Command("go", "build", "-o", m.heddle, "../../../cmd/heddle").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	m.must(os.WriteFile(filepath.Join(m.dir, "go.mod"), []byte("module borrowed\n\ngo 1.26\n"), 0o666))
	return m
}

func (m module) must(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}

// run returns what a command printed. Tests may fail in it.
func (m module) run(name string, args ...string) []byte {
	m.Helper()
	cmd := exec.Command(name, args...)
	cmd.Dir = m.dir
	cmd.Env = append(os.Environ(), "HEDDLE_SAVE=false", "HEDDLE_SEED=1", "HEDDLE_WORKERS=1")
	out, err := cmd.CombinedOutput()
	if err != nil && cmd.ProcessState.ExitCode() != 1 {
		m.Fatalf("%q: %v\n%s", cmd.Args, err, out)
	}
	return out
}

// borrow copies the tests in a folder of GOROOT/src to the module, with the
// changes of edit, less whatever needs a name that a user cannot reach.
func (m module) borrow(folder string, edit *strings.Replacer) {
	from, to := filepath.Join(build.Default.GOROOT, "src", folder), filepath.Join(m.dir, strings.ReplaceAll(folder, "/", "_"))
	pkg, err := build.ImportDir(from, 0)
	if !errors.As(err, new(*build.MultiplePackageError)) { // a folder of testdata may hold a command too
		m.must(err)
	}
	texts := map[string][]byte{}
	for _, name := range slices.Concat(pkg.TestGoFiles, pkg.XTestGoFiles) {
		text, err := os.ReadFile(filepath.Join(from, name))
		m.must(err)
		inside := "\npackage " + pkg.Name + "\n"
		outside := "\npackage " + pkg.Name + "_test; import . " + strconv.Quote(folder) + "\n"
		if name != "export_test.go" {
			texts[name] = []byte(strings.Replace(edit.Replace(string(text)), inside, outside, 1))
		}
	}
	for m.eraseWhatIsWrong(texts) {
	}
	m.must(os.Mkdir(to, 0o777))
	for name, text := range texts {
		m.must(os.WriteFile(filepath.Join(to, name), text, 0o666))
	}
}

// Import implements types.Importer, for a user.
func (m module) Import(path string) (*types.Package, error) {
	if slices.Contains(strings.Split(path, "/"), "internal") {
		return nil, errors.New("internal")
	}
	return m.importer.Import(path)
}

// eraseWhatIsWrong overwrites each declaration and import that has a type error, and
// each declaration that uses such an import. It reports whether there was any.
func (m module) eraseWhatIsWrong(texts map[string][]byte) bool {
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		file, err := parser.ParseFile(positions, name, texts[name], parser.ParseComments)
		m.must(err)
		files = append(files, file)
	}
	var wrong []token.Pos
	config := types.Config{Importer: m, Error: func(err error) {
		// The second line of an error, such as the place of an earlier declaration, is indented.
		if e, ok := errors.AsType[types.Error](err); ok && !strings.HasPrefix(e.Msg, "\t") {
			wrong = append(wrong, e.Pos)
		}
	}}
	_, _ = config.Check("borrowed", positions, files, nil) // Error has had them all
	erased := false
	for _, file := range files {
		text := texts[positions.Position(file.Pos()).Filename]
		for _, decl := range file.Decls {
			for _, part := range partsOf(decl) {
				if slices.ContainsFunc(wrong, func(at token.Pos) bool { return part.start <= at && at < part.end }) {
					erase(text[part.start-file.FileStart : part.end-file.FileStart])
					erased = true
				}
			}
		}
	}
	return erased
}

type span struct{ start, end token.Pos }

// partsOf returns what can be erased of decl: each import of a list, or else the whole with its directives.
func partsOf(decl ast.Decl) (parts []span) {
	var doc *ast.CommentGroup
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		doc = decl.Doc
	case *ast.GenDecl:
		doc = decl.Doc
		if decl.Tok == token.IMPORT && decl.Lparen.IsValid() {
			for _, spec := range decl.Specs {
				parts = append(parts, span{spec.Pos(), spec.End()})
			}
			return parts
		}
	}
	if doc != nil {
		return []span{{doc.Pos(), decl.End()}}
	}
	return []span{{decl.Pos(), decl.End()}}
}

// erase keeps only the line ends, so that a line's number is that of the original.
func erase(text []byte) {
	for line := range bytes.SplitSeq(text, []byte("\n")) {
		copy(line, bytes.Repeat([]byte(" "), len(line)))
	}
}
