package toolexec

import (
	"cmp"
	"fmt"
	"go/build"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// A source is a package that the go command did not build.
type source struct {
	importPath  string
	standardDir string // its folder, if it is of the standard library
	goFiles     []string
	imports     []string
	embedded    map[string][]string // the files of each go:embed pattern
	read        func(name string) ([]byte, error)
}

// files returns the names of the package's files of every kind.
func (s source) files() []string {
	files := slices.Clone(s.goFiles)
	for _, matched := range s.embedded {
		files = append(files, matched...)
	}
	return files
}

// findSource finds a package in Source, or else in the standard
// library of the toolchain that compiler belongs to.
func findSource(importPath string, compiler tool, race bool) (source, error) {
	tree, standardDir := Source, ""
	dir, embedded := EmbeddedDir(importPath)
	if !embedded {
		root := compiler.standardSource()
		tree, dir = os.DirFS(root), importPath
		standardDir = filepath.Join(root, importPath)
	}
	p, err := contextOf(tree, race).ImportDir(dir, 0)
	if err != nil {
		return source{}, fmt.Errorf("finding package %s: %w", importPath, err)
	}
	if len(p.SFiles)+len(p.CgoFiles) > 0 {
		return source{}, fmt.Errorf("package %s is not pure Go, so Heddle cannot add it to a test", importPath)
	}
	s := source{
		importPath:  importPath,
		standardDir: standardDir,
		goFiles:     p.GoFiles,
		imports:     slices.DeleteFunc(p.Imports, func(imported string) bool { return imported == "unsafe" }),
		embedded:    map[string][]string{},
		read:        func(name string) ([]byte, error) { return fs.ReadFile(tree, path.Join(dir, name)) },
	}
	folder, err := fs.Sub(tree, dir)
	if err != nil {
		return source{}, err
	}
	for _, pattern := range p.EmbedPatterns {
		s.embedded[pattern], err = filesMatching(folder, pattern)
		if err != nil {
			return source{}, err
		}
	}
	return s, nil
}

// filesMatching returns the files that a pattern names, or that are in a folder that it names.
func filesMatching(folder fs.FS, pattern string) (files []string, err error) {
	matches, err := fs.Glob(folder, pattern)
	for _, match := range matches {
		below, walkErr := filesBelow(folder, match)
		files = append(files, below...)
		err = cmp.Or(err, walkErr)
	}
	return files, err
}

// contextOf returns the build context that reads tree, and selects the files for
// the system that the go command builds for.
func contextOf(tree fs.FS, race bool) *build.Context {
	c := build.Default
	c.GOROOT, c.GOPATH = "", ""
	if race {
		c.BuildTags = []string{"race"}
	}
	c.JoinPath = path.Join
	c.IsDir = func(name string) bool {
		info, err := fs.Stat(tree, name)
		return err == nil && info.IsDir()
	}
	c.OpenFile = func(name string) (io.ReadCloser, error) { return tree.Open(name) }
	c.ReadDir = func(dir string) (infos []fs.FileInfo, err error) {
		entries, err := fs.ReadDir(tree, dir)
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil && Shipped(entry.Name()) {
				infos = append(infos, info)
			}
		}
		return infos, err
	}
	return &c
}
