package stdpatch

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Compilation is one run of the compiler.
type Compilation struct {
	ImportPath string   // the value of -p
	GoVersion  string   // of the toolchain, such as "go1.26.8"
	Flags      []string // every argument before the files
	Files      []string // the Go files
}

// Patch returns the compilation to run in place of c. It is called for every
// package, since most need other flags. Changed and added files are written to
// dir, which must exist.
func Patch(c Compilation, dir string) (Compilation, error) {
	if c.standard() {
		added, err := addFiles(c, dir)
		if err != nil {
			return c, err
		}
		patched, err := patchFiles(c, dir)
		if err != nil {
			return c, err
		}
		c.Files = append(patched, added...)
		if len(added) > 0 { // they declare functions without a body
			c.Flags = without(c.Flags, "-complete")
		}
	}
	return instrument(c, dir)
}

func (c Compilation) standard() bool { return slices.Contains(c.Flags, "-std") }

// addFiles writes the files that are added to a package, and returns their paths.
func addFiles(c Compilation, dir string) ([]string, error) {
	texts := addedFiles(c.ImportPath, c.memoryMode())
	var files []string
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		file := filepath.Join(dir, "heddle_"+name)
		// Positions name the package's own folder, so that -trimpath treats the file like the rest.
		place, err := filepath.Abs(filepath.Join(filepath.Dir(c.Files[0]), "heddle_"+name))
		if err != nil {
			return nil, err
		}
		if err := writeAs(file, place, []byte(texts[name])); err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

// patchFiles applies a package's anchors, and returns the files to compile.
func patchFiles(c Compilation, dir string) ([]string, error) {
	if len(anchors[c.ImportPath]) == 0 {
		return slices.Clone(c.Files), nil
	}
	pending, calls := map[string]anchor{}, map[string]string{}
	for _, a := range anchors[c.ImportPath] {
		if a.appliesTo(c) {
			if earlier := pending[a.Name].Prologue; earlier != "" {
				a.Prologue = earlier + "; " + a.Prologue
			}
			pending[a.Name], calls[a.Name] = a, a.Calls
		}
	}
	files := slices.Clone(c.Files)
	for i, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		patched, err := patchText(file, text, pending, calls)
		if err != nil {
			return nil, err
		}
		if bytes.Equal(patched, text) {
			continue
		}
		files[i], err = writeCopy(file, dir, patched)
		if err != nil {
			return nil, err
		}
	}
	if len(pending) > 0 {
		names := slices.Sorted(maps.Keys(pending))
		return nil, fmt.Errorf("package %s of %s has no %s for Heddle to hook: use a released Go toolchain, or see \"Adding a Go version\" in docs/maintaining.md",
			c.ImportPath, c.GoVersion, strings.Join(names, ", "))
	}
	return files, nil
}

func (a anchor) appliesTo(c Compilation) bool {
	r := release(c.GoVersion)
	return r >= a.Since && (a.Before == "" || r < a.Before) &&
		(a.With == "" || slices.ContainsFunc(c.Files, func(file string) bool { return filepath.Base(file) == a.With }))
}

// writeCopy writes text to a file in dir that the compiler takes for original, and returns its path.
func writeCopy(original, dir string, text []byte) (string, error) {
	name, err := filepath.Abs(original)
	if err != nil {
		return "", err
	}
	file := filepath.Join(dir, filepath.Base(original))
	return file, writeAs(file, name, bytes.TrimPrefix(text, []byte("\ufeff")))
}

// writeAs writes text to file, with a line directive that makes its positions those of name.
func writeAs(file, name string, text []byte) error {
	return os.WriteFile(file, fmt.Appendf(nil, "//line %s:1:1\n%s", name, text), 0o666)
}

// An edit replaces the bytes from start up to end.
type edit struct {
	start, end token.Pos
	text       string
}

// patchText applies the anchors that one file declares, and takes them out of pending.
func patchText(name string, text []byte, pending map[string]anchor, calls map[string]string) ([]byte, error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, name, text, parser.SkipObjectResolution|parser.ParseComments)
	if err != nil {
		return nil, err
	}
	var edits []edit
	var directUntil token.Pos // the end of the last function whose anchor is Direct
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			if f, ok := n.Fun.(*ast.Ident); ok && calls[f.Name] != "" {
				name := calls[f.Name]
				if n.Pos() < directUntil {
					name = "heddle" + f.Name
				}
				edits = append(edits, edit{f.Pos(), f.End(), name})
			}
		case *ast.FuncDecl:
			if a, ok := pending[funcName(n)]; ok {
				if changes := a.editFunc(n); len(changes) > 0 {
					delete(pending, a.Name)
					edits = append(edits, changes...)
				}
				if a.Direct {
					directUntil = n.End()
					edits = append(edits, edit{n.Pos(), n.Pos(), "//go:noinline\n" + lineDirective(positions.Position(n.Pos())) + "\n"})
				}
			}
		case *ast.TypeSpec:
			s, isStruct := n.Type.(*ast.StructType)
			if a, ok := pending[n.Name.Name]; ok && isStruct && a.Fields != "" {
				delete(pending, a.Name)
				edits = append(edits, edit{s.Fields.Closing, s.Fields.Closing, a.Fields})
			}
			return false
		}
		return true
	})
	return applyEdits(file, text, edits), nil
}

func applyEdits(file *ast.File, text []byte, edits []edit) []byte {
	slices.SortFunc(edits, func(a, b edit) int { return cmp.Compare(b.start, a.start) })
	text = slices.Clone(text)
	for _, e := range edits {
		text = slices.Replace(text, int(e.start-file.FileStart), int(e.end-file.FileStart), []byte(e.text)...)
	}
	return text
}

// editFunc returns a's changes to f, or none if f is not what a expects.
func (a anchor) editFunc(f *ast.FuncDecl) (edits []edit) {
	directive := linkname(f)
	if a.Rename != "" {
		edits = append(edits, edit{f.Name.Pos(), f.Name.End(), a.Rename})
		if directive != nil { // it would now be about the wrapper
			edits = append(edits, edit{directive.Pos(), directive.End(), ""})
		}
	}
	if a.Prologue != "" && f.Body != nil {
		edits = append(edits, edit{f.Body.Lbrace + 1, f.Body.Lbrace + 1, " " + a.Prologue + ";"})
	}
	if a.Symbol != "" && directive != nil {
		edits = append(edits, edit{directive.End(), directive.End(), " " + a.Symbol})
	}
	return edits
}

// funcName returns the name by which an anchor knows f.
func funcName(f *ast.FuncDecl) string {
	if f.Recv == nil || len(f.Recv.List) == 0 {
		return f.Name.Name
	}
	receiver := ""
	ast.Inspect(f.Recv.List[0].Type, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok && receiver == "" {
			receiver = id.Name
		}
		return true
	})
	return receiver + "." + f.Name.Name
}

// linkname returns the directive that offers f to other packages under its own name.
func linkname(f *ast.FuncDecl) *ast.Comment {
	if f.Doc != nil {
		for _, c := range f.Doc.List {
			if c.Text == "//go:linkname "+f.Name.Name || c.Text == "//go:linknamestd "+f.Name.Name {
				return c
			}
		}
	}
	return nil
}
