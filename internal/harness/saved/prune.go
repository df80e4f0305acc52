package saved

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// Two names in saved failures stand for something that no source declares.
const (
	// SubjectPackage is the package of the subjects of heddle check.
	SubjectPackage = "heddle"
	// ParallelTests is the test that runs the top-level tests that call Parallel side by side.
	ParallelTests = "ParallelTests"
)

// top holds the folders of all tests, from their package's folder.
var top = filepath.Join("testdata", "heddle")

// All returns the files of the failures of all tests, from root, their package's
// folder. It follows no link, so that all of them do lie under testdata/heddle.
func All(root string) (names []string, err error) {
	for _, folder := range []string{filepath.Dir(top), top} {
		info, err := os.Lstat(filepath.Join(root, folder))
		switch {
		case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
			return nil, nil
		case err != nil:
			return nil, err
		case !info.IsDir():
			if _, err := os.Stat(filepath.Join(root, top)); err != nil {
				return nil, nil
			}
			return nil, fmt.Errorf("%s is a link or a file, not a folder", folder)
		}
	}
	err = fs.WalkDir(os.DirFS(root), filepath.ToSlash(top), func(name string, entry fs.DirEntry, err error) error {
		name = filepath.FromSlash(name)
		// A file that lies in no test's folder is one that its user keeps for the setting replay.
		if err == nil && entry.Type().IsRegular() && isFailureName(entry.Name()) && filepath.Dir(name) != top {
			names = append(names, name)
		}
		return err
	})
	return names, err
}

func isFailureName(name string) bool {
	return strings.HasSuffix(name, extension) && !strings.HasPrefix(name, ".")
}

// Remove deletes a file that All returned, and the folders that this leaves empty.
func Remove(root, name string) error {
	if err := os.Remove(filepath.Join(root, name)); err != nil {
		return err
	}
	for folder := filepath.Dir(name); strings.HasPrefix(folder, top); folder = filepath.Dir(folder) {
		_ = os.Remove(filepath.Join(root, folder)) // fails unless it is empty
	}
	return nil
}
