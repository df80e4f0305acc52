// Package directive reads the comments by which a test tells Heddle how to treat
// it, with no import: skip, known and set, each after "//heddle:".
package directive

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/text"
)

const (
	prefix  = "//heddle:"
	choices = "//heddle:skip REASON, //heddle:known REASON or //heddle:set NAME=VALUE"
)

// nearMiss matches a comment that is meant as a directive, but for a space or a capital.
var nearMiss = regexp.MustCompile(`(?i)^//(heddle:|\s*heddle\s*:(skip|known|set)\b)`)

// ofTheRun lists the settings that belong to a whole run, and so to no test.
var ofTheRun = []string{"replay", "shard", "json"}

// Set is the directives above one test.
type Set struct {
	File, Test  string // the file is without its folder
	Skip, Known string // the reasons; empty without that directive
	Settings    settings.Values
}

// ReadFolder returns the directives in the Go files of a package's folder. A file
// that cannot be read has none, since a test binary may run far from its source.
func ReadFolder(folder string) ([]Set, error) {
	entries, _ := os.ReadDir(folder)
	var all []Set
	var errs []error
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasSuffix(name, ".go") || name[0] == '.' || name[0] == '_' {
			continue
		}
		name = filepath.Join(folder, name)
		source, _ := os.ReadFile(name)
		sets, err := Parse(name, source)
		all = append(all, sets...)
		errs = append(errs, err)
	}
	return all, errors.Join(errs...)
}

// Parse returns the directives of one file. Its error has a line for each that is wrong.
func Parse(name string, source []byte) ([]Set, error) {
	if !bytes.Contains(bytes.ToLower(source), []byte("heddle")) {
		return nil, nil
	}
	positions := token.NewFileSet()
	// A file that does not parse is the compiler's to report, if it is built at all.
	file, _ := parser.ParseFile(positions, name, source, parser.ParseComments|parser.SkipObjectResolution)
	testBelow := map[*ast.CommentGroup]string{}
	for _, f := range Tests(name, file) {
		testBelow[f.Doc] = f.Name.Name
	}
	var sets []Set
	var errs []error
	for _, group := range file.Comments {
		set := Set{File: filepath.Base(name), Test: testBelow[group], Settings: settings.Values{}}
		found := false
		for _, comment := range group.List {
			if !nearMiss.MatchString(comment.Text) {
				continue
			}
			found = true
			if err := set.add(comment.Text); err != nil {
				line := positions.PositionFor(comment.Pos(), false).Line
				errs = append(errs, fmt.Errorf("%s:%d: %w", text.Line(name), line, err))
			}
		}
		if found && set.Test != "" {
			sets = append(sets, set)
		}
	}
	return sets, errors.Join(errs...)
}

func (s *Set) add(comment string) error {
	head := strings.Fields(comment)[0]
	value := strings.TrimSpace(strings.TrimPrefix(comment, head))
	verb, exact := strings.CutPrefix(head, prefix)
	switch {
	case !exact || !slices.Contains([]string{"skip", "known", "set"}, verb):
		return fmt.Errorf("unknown directive %.80q: choose from %s", strings.TrimSpace(comment), choices)
	case s.Test == "":
		return fmt.Errorf("%s is above no test: put %s right above a Test, Example or Fuzz function", head, choices)
	case verb == "set":
		return s.addSetting(value)
	case value == "":
		return fmt.Errorf("%s needs a reason: choose from %s", head, choices)
	case s.Skip != "" || s.Known != "":
		return fmt.Errorf("%s is already skipped or known: keep one directive of the two", s.Test)
	case verb == "skip":
		s.Skip = text.Line(value)
	default:
		s.Known = text.Line(value)
	}
	return nil
}

func (s *Set) addSetting(assignment string) error {
	name, value, ok := strings.Cut(assignment, "=")
	name = strings.ToLower(strings.TrimSpace(name))
	value = strings.TrimSpace(value)
	if !ok {
		return fmt.Errorf("%sset needs NAME=VALUE, as in %[1]sset runs=500", prefix)
	}
	if slices.Contains(ofTheRun, name) {
		return fmt.Errorf("the setting %s is for a whole run: give it as -%s%[1]s", name, settings.Prefix)
	}
	if _, twice := s.Settings[name]; twice {
		return fmt.Errorf("%s sets %s twice", s.Test, name)
	}
	if err := settings.Validate(name, value); err != nil {
		return err
	}
	s.Settings[name] = value
	return nil
}

// Tests returns the tests, examples and fuzz targets of the file with this name.
func Tests(name string, file *ast.File) (tests []*ast.FuncDecl) {
	if !strings.HasSuffix(name, "_test.go") {
		return nil
	}
	for _, declaration := range file.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Recv == nil && isTest(f) {
			tests = append(tests, f)
		}
	}
	return tests
}

func isTest(f *ast.FuncDecl) bool {
	if f.Name.Name == "TestMain" {
		return takesT(f)
	}
	return slices.ContainsFunc([]string{"Test", "Example", "Fuzz"}, func(kind string) bool {
		rest, ok := strings.CutPrefix(f.Name.Name, kind)
		first, _ := utf8.DecodeRuneInString(rest)
		return ok && !unicode.IsLower(first)
	})
}

// takesT reports whether f has a parameter of type *testing.T.
func takesT(f *ast.FuncDecl) (found bool) {
	ast.Inspect(f.Type, func(n ast.Node) bool {
		name, ok := n.(*ast.Ident)
		found = found || ok && name.Name == "T"
		return !found
	})
	return found
}
