package main

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
)

// A twin is one subtest of TestBuggy in a package of testdata/twins.
type twin struct{ pkg, name string }

func (t twin) String() string { return path.Join("twins", t.pkg, t.name) }

func twinsDir(root string) string { return filepath.Join(root, "testdata", "twins") }

var twinName = regexp.MustCompile(`\{Name: "([^"]+)"`)

func findTwins(root string) (all []twin, err error) {
	suite := os.DirFS(twinsDir(root))
	files, err := fs.Glob(suite, "*/*_test.go")
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		source, err := fs.ReadFile(suite, file)
		if err != nil {
			return nil, err
		}
		for _, match := range twinName.FindAllSubmatch(source, -1) {
			all = append(all, twin{path.Dir(file), string(match[1])})
		}
	}
	return all, nil
}

// buildTwins has heddle test build one binary for each package, and returns the
// commands that run one twin each.
func (c clone) buildTwins(twins []twin) (bugs []bug, err error) {
	built := map[string]bool{}
	for _, t := range twins {
		dir, binary := filepath.Join(twinsDir(c.root), t.pkg), c.binary(t.pkg+".test")
		if !built[t.pkg] {
			built[t.pkg] = true
			args := []string{"test", "-c", "-o", binary}
			if t.pkg == "races" {
				args = append(args, "-race")
			}
			if err := runIn(dir, c.binary("heddle"), args...); err != nil {
				return nil, err
			}
		}
		bugs = append(bugs, bug{name: t.String(), dir: dir, command: []string{binary, "-test.run=^TestBuggy$/^" + regexp.QuoteMeta(t.name) + "$"}})
	}
	return bugs, nil
}
