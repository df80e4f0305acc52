// Package toolexec holds the source of Heddle that travels inside the command,
// to be compiled into the test binaries of modules that do not require Heddle.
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

// Module is the path of Heddle's module.
const Module = "github.com/heddle-go/heddle"

// Source is the module's tree. Importing the module's root package sets it.
var Source fs.FS

// Dir returns the folder of Source that holds the package at importPath.
func Dir(importPath string) (dir string, ok bool) {
	dir, ok = strings.CutPrefix(importPath, Module+"/")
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

// Hash identifies every shipped file of Source.
func Hash() (string, error) {
	var names []string
	err := fs.WalkDir(Source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && Shipped(name) {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		return "", err
	}
	return Sum(names, func(name string) ([]byte, error) { return fs.ReadFile(Source, name) })
}

// Sum identifies some files by their base names and their text, whatever their
// order and their line ends.
func Sum(names []string, read func(name string) ([]byte, error)) (string, error) {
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
