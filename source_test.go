package heddle

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"strconv"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/toolchain/toolexec"
)

// The command compiles the embedded packages with nothing but GOROOT beside
// them. Files are parsed whatever their build constraints, to cover every system.
func TestEmbeddedSourceImportsOnlyItselfAndTheStandardLibrary(t *testing.T) {
	if _, ok := toolexec.EmbeddedDir(toolexec.Driver); !ok {
		t.Errorf("%s is not embedded", toolexec.Driver)
	}
	err := fs.WalkDir(source, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || !toolexec.Shipped(name) {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
			first, _, _ := strings.Cut(imported, "/")
			standard := !strings.Contains(first, ".") && imported != "C"
			if _, embedded := toolexec.EmbeddedDir(imported); !embedded && !standard {
				t.Errorf("%s imports %s, which source.go does not embed", name, imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
