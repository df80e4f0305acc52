// Package source reads the user's source, to show its lines and to take from it
// the names of the objects that steps act on.
package source

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
)

// maxFile bounds the size of a file that is read.
const maxFile = 4 << 20

// Place is a line of a file. The zero Place is nowhere.
type Place struct {
	File string // as the runtime names it
	Line int
}

// Files reads each file once. The zero value is ready for use.
type Files struct {
	files  map[string]*file
	labels map[string]string // from a label to the file that has it
}

type file struct {
	text   string
	syntax *ast.File // nil if it is not Go, or not there
	lines  *token.File
}

// Label returns p as it is shown: the line, and as little of the path as tells
// its file from those that were labelled before.
func (fs *Files) Label(p Place) string {
	if p.File == "" {
		return ""
	}
	if fs.labels == nil {
		fs.labels = map[string]string{}
	}
	dir, label := path.Split(p.File)
	for dir != "" && fs.labels[label] != "" && fs.labels[label] != p.File {
		var parent string
		dir, parent = path.Split(dir[:len(dir)-1])
		label = parent + "/" + label
	}
	fs.labels[label] = p.File
	return label + ":" + strconv.Itoa(p.Line)
}

// Text returns the contents of a file, or nothing if it cannot be read.
func (fs *Files) Text(name string) string { return fs.open(name).text }

func (fs *Files) open(name string) *file {
	if f := fs.files[name]; f != nil {
		return f
	}
	if fs.files == nil {
		fs.files = map[string]*file{}
	}
	f := parse(read(Locate(name)))
	fs.files[name] = f
	return f
}

func parse(text string) *file {
	f, set := &file{text: text}, token.NewFileSet()
	if syntax, err := parser.ParseFile(set, "", text, parser.SkipObjectResolution); err == nil {
		f.syntax, f.lines = syntax, set.File(syntax.Pos())
	}
	return f
}

func read(name string) string {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() || info.Size() > maxFile {
		return ""
	}
	text, _ := os.ReadFile(name) // a report does without a file that it cannot read
	return string(text)
}

// Locate returns where the file that the runtime calls name is on disk. Under
// -trimpath a name starts with its module's path, and the module is looked for
// above the working directory, which for a test is its package's.
func Locate(name string) string {
	dir, err := os.Getwd()
	if err != nil || filepath.IsAbs(name) {
		return name
	}
	for below := ""; dir != below; dir, below = filepath.Dir(dir), dir {
		for line := range strings.Lines(read(filepath.Join(dir, "go.mod"))) {
			if words := strings.Fields(line); len(words) > 1 && words[0] == "module" {
				if rest, ok := strings.CutPrefix(name, strings.Trim(words[1], `"`)+"/"); ok {
					return filepath.Join(dir, filepath.FromSlash(rest))
				}
			}
		}
	}
	return name
}

// Dependency reports whether the file belongs to a module that the one under
// test requires: it is vendored, or in a folder that is named for a version.
func Dependency(name string) bool {
	at := strings.LastIndex(name, "@v")
	if at < 0 {
		return strings.Contains(name, "/vendor/")
	}
	version, _, _ := strings.Cut(name[at:], "/")
	dir, _ := os.Getwd()
	return strings.Count(version, ".") >= 2 && !strings.HasPrefix(filepath.ToSlash(dir), name[:at]+version)
}

// Line returns the code on a line, or nothing.
func (fs *Files) Line(p Place) string {
	lines := strings.Split(fs.Text(p.File), "\n")
	if p.Line < 1 || p.Line > len(lines) {
		return ""
	}
	return strings.TrimSpace(lines[p.Line-1])
}
