package manual

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// spans returns the text of each code span in line.
func spans(line string) (found []string) {
	for _, span := range codeSpan.FindAllString(line, -1) {
		found = append(found, strings.Trim(span, "`"))
	}
	return found
}

func exists(name string) bool {
	_, err := os.Stat(filepath.Join(root, name))
	return err == nil
}

// A layout gives each folder in the table of docs/architecture.md its row, which grows downwards.
type layout map[string]int

func readLayout(t *testing.T) layout {
	rows := layout{}
	_, section, _ := strings.Cut(read(t, "docs/architecture.md"), "\n## Layout\n")
	for row, line := range strings.Split(section, "\n") {
		if !strings.HasPrefix(line, "| `") {
			continue
		}
		cells := strings.Split(line, "|")
		for _, folder := range spans(cells[1]) {
			rows[folder] = row
			for _, inside := range spans(cells[3]) {
				if !exists(path.Join(folder, inside)) {
					t.Errorf("docs/architecture.md: %s has no package %s", folder, inside)
				}
			}
		}
	}
	return rows
}

// rowOf returns the row of dir, or else of the nearest folder around it but the root.
func (l layout) rowOf(dir string) (row int, ok bool) {
	row, ok = l[dir]
	if ok || path.Dir(dir) == "." {
		return row, ok
	}
	return l.rowOf(path.Dir(dir))
}

// sourceFiles returns the Go files of the main module that are not tests.
func sourceFiles(t *testing.T) (files []string) {
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._") || exists(name+"/go.mod")):
			return fs.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			files = append(files, name)
		}
		return nil
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("no source files: %v", err)
	}
	return files
}

func TestImportsPointDownTheLayout(t *testing.T) {
	rows := readLayout(t)
	for _, name := range sourceFiles(t) {
		own, ok := rows.rowOf(path.Dir(name))
		if !ok {
			t.Errorf("docs/architecture.md has no row for %s", name)
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, name), nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			dir, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
			if row, _ := rows.rowOf(path.Join(".", dir)); ours && row < own {
				t.Errorf("%s imports %s, which is above it in docs/architecture.md", name, spec.Path.Value)
			}
		}
	}
}

// A word of a code span is taken for a path if it starts with a folder of the root.
// A bare name of a Go file must be in one of the folders that its page names.
func TestPathsExist(t *testing.T) {
	inUsersModule := []string{"testdata/heddle", "testdata/fuzz", "bank.go", "bank_test.go", "ledger_test.go"}
	for _, p := range pages(t) {
		var paths, bareNames []string
		for _, word := range strings.Fields(strings.Join(spans(strings.Join(p.prose, "\n")), " ")) {
			name := strings.TrimSuffix(path.Clean(word), "/...")
			first, _, nested := strings.Cut(name, "/")
			switch {
			case slices.Contains(inUsersModule, name):
			case nested && first != "" && exists(first):
				paths = append(paths, name)
			case strings.HasSuffix(name, ".go"):
				bareNames = append(bareNames, name)
			}
		}
		for _, name := range paths {
			if !exists(name) {
				t.Errorf("%s: there is no %s", p.name, name)
			}
		}
		for _, name := range bareNames {
			if !slices.ContainsFunc(paths, func(dir string) bool { return exists(path.Join(dir, name)) }) {
				t.Errorf("%s: no folder that the page names has %s", p.name, name)
			}
		}
	}
}
