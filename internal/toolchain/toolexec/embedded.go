package toolexec

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// module is the path of Heddle's module.
const module = "github.com/heddle-go/heddle"

// Source is the part of Heddle's tree that the command embeds, to compile into
// test binaries. Importing the module's root package sets it.
var Source fs.FS

// EmbeddedDir returns the folder of Source that holds the package at importPath.
func EmbeddedDir(importPath string) (dir string, ok bool) {
	dir, ok = strings.CutPrefix(importPath, module+"/")
	if !ok {
		return "", false
	}
	info, err := fs.Stat(Source, dir)
	return dir, err == nil && info.IsDir()
}

// Shipped reports whether the file at name can be part of a program, rather
// than of a test.
func Shipped(name string) bool {
	return !strings.HasSuffix(name, "_test.go") && !slices.Contains(strings.Split(name, "/"), "testdata")
}

// sourceHash identifies every shipped file of Source.
func sourceHash() (string, error) {
	names, err := filesBelow(Source, ".")
	if err != nil {
		return "", err
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !Shipped(name) })
	return sumFiles(names, func(name string) ([]byte, error) { return fs.ReadFile(Source, name) })
}

// filesBelow returns root if it is a file, and otherwise every file under it.
func filesBelow(tree fs.FS, root string) (files []string, err error) {
	err = fs.WalkDir(tree, root, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, name)
		}
		return err
	})
	return files, err
}

// sumFiles identifies some files by their base names and their text, whatever their
// order and their line ends.
func sumFiles(names []string, read func(name string) ([]byte, error)) (string, error) {
	var sums []string
	for _, name := range names {
		text, err := read(name)
		if err != nil {
			return "", err
		}
		base := path.Base(strings.ReplaceAll(name, `\`, "/"))
		sums = append(sums, fmt.Sprintf("%s %x", base, sha256.Sum256(bytes.ReplaceAll(text, []byte("\r"), nil))))
	}
	slices.Sort(sums)
	sum := sha256.Sum256([]byte(strings.Join(sums, "\n")))
	return hex.EncodeToString(sum[:12]), nil
}
