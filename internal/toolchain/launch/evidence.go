package launch

import (
	"bytes"
	"encoding/json"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/harness/directive"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/harness/saved"
)

// Evidence is what a run of one package, and its source, say of its saved failures.
type evidence struct {
	records  []jsonline.Record
	endings  map[string]string // of each test and subtest: pass, fail or skip
	ended    bool              // the package has an ending too
	declared []string          // its top-level tests, under any build tags
}

// newEvidence reads the events of go test -json.
func newEvidence(records []jsonline.Record, events []byte) *evidence {
	e := &evidence{records: records, endings: map[string]string{}}
	for line := range bytes.Lines(events) {
		var event struct{ Action, Test string }
		if json.Unmarshal(line, &event) != nil || !slices.Contains([]string{"pass", "fail", "skip"}, event.Action) {
			continue
		}
		if event.Test == "" {
			e.ended = true
		} else {
			e.endings[event.Test] = event.Action
		}
	}
	return e
}

func declaredTests(folder string) (names []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasSuffix(name, "_test.go") || name[0] == '.' || name[0] == '_' {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(folder, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, test := range directive.Tests(name, file) {
			names = append(names, test.Name.Name)
		}
	}
	return names, nil
}

// whyStale returns why the saved failure f, in the file with this name, can go. It
// returns nothing for one that is to stay, as in any case of doubt.
func (e *evidence) whyStale(name string, f saved.Failure) string {
	top, found := e.owner(name, f)
	switch {
	case f.Package == saved.SubjectPackage:
		return ""
	case !found:
		return "its test is gone"
	case !e.allPassed(top):
		return ""
	case slices.ContainsFunc(e.records, func(r jsonline.Record) bool { return slices.Contains(r.Passing, name) }):
		return "it now passes"
	case slices.ContainsFunc(e.records, func(r jsonline.Record) bool { return slices.Contains(r.Unfit, name) }):
		return "it no longer fits the code, and the search finds no failure"
	case filepath.Dir(name) == saved.Folder(f.Test) && e.subtestIsGone(f.Test):
		return "its subtest is gone"
	}
	return ""
}

// owner returns the top-level test that runs a file. Its folder decides, since that
// is what a user renames along with a test.
func (e *evidence) owner(name string, f saved.Failure) (top string, found bool) {
	for _, test := range append([]string{saved.ParallelTests}, e.declared...) {
		rest, below := strings.CutPrefix(name, saved.Folder(test))
		if below && (rest[0] == filepath.Separator || rest[0] == '#') || test == f.TopLevel() && filepath.Dir(name) == saved.Folder(f.Test) {
			return test, true
		}
	}
	return "", false
}

// allPassed reports whether every part of a top-level test was searched and passed.
// A part that was not is left out of the others' schedules, which then do not fit.
func (e *evidence) allPassed(top string) bool {
	return !slices.ContainsFunc(e.records, func(r jsonline.Record) bool {
		return (top == saved.ParallelTests || topLevel(r.Test) == top) && !passed(r)
	})
}

// subtestIsGone reports whether a test above this one has passed without starting it.
func (e *evidence) subtestIsGone(test string) bool {
	if i := strings.LastIndex(test, "#"); e.endings[test] != "" || i >= 0 && e.endings[test[:i]] != "" {
		return false // what follows # may be the number of a check
	}
	for i := strings.LastIndex(test, "/"); i >= 0; i = strings.LastIndex(test, "/") {
		test = test[:i]
		if ending := e.endings[test]; ending != "" {
			return ending == "pass"
		}
	}
	return false
}
