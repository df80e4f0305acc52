package saved

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"github.com/heddle-go/heddle/internal/text"
)

const (
	extension = ".txt"
	// A test's folder is kept short, for systems that limit a whole path.
	maxPart  = 48
	maxDepth = 3
)

// Folder returns where a test's failures are kept, from its package's folder.
func Folder(test string) string {
	parts := strings.SplitN(test, "/", maxDepth)
	for i, part := range parts {
		parts[i] = FileName(part)
	}
	return filepath.Join(top, filepath.Join(parts...))
}

// FileName returns text as one element of a path that every system, and a module's
// zip file, allows. Text that has to be changed gets a hash, to keep it apart from others.
func FileName(text string) string {
	safe := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || strings.ContainsRune("-_=+#", r) {
			return r
		}
		return '_'
	}, text)
	if safe == text && text != "" && len(text) <= maxPart && !windowsDevice(text) {
		return text
	}
	return fmt.Sprintf("%.*s-%s", maxPart, safe, hash([]byte(text)))
}

func windowsDevice(name string) bool {
	name = strings.ToUpper(name)
	return slices.Contains([]string{"CON", "PRN", "AUX", "NUL"}, name) ||
		len(name) == 4 && (name[:3] == "COM" || name[:3] == "LPT") && '0' <= name[3] && name[3] <= '9'
}

func hash(data []byte) string {
	sum := sha256.Sum256(data)
	return fmt.Sprintf("%x", sum[:4])
}

// List returns the files of a test's failures, from root, its package's folder.
func List(root, test string) ([]string, error) {
	entries, err := os.ReadDir(filepath.Join(root, Folder(test)))
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, nil
	}
	var names []string
	for _, entry := range entries {
		name := entry.Name()
		readable := entry.Type().IsRegular() || entry.Type() == fs.ModeSymlink
		if readable && isFailureName(name) {
			names = append(names, filepath.Join(Folder(test), name))
		}
	}
	return names, err
}

// Read returns the failure in the file with this name, which may be from root.
func Read(root, name string) (Failure, error) {
	path := name
	if !filepath.IsAbs(name) {
		path = filepath.Join(root, name)
	}
	data, err := text.ReadFile(path, MaxBytes)
	if err != nil {
		return Failure{}, err
	}
	return Parse(name, data)
}

// Says reports whether the file with this name was written with this comment, figures aside.
func Says(root, name, comment string) bool {
	data, _ := text.ReadFile(filepath.Join(root, name), MaxBytes) // one that cannot be read says nothing
	want := figures.ReplaceAllString(commentLine(comment), "")
	for _, line := range text.FileLines(data) {
		if strings.HasPrefix(line, "#") {
			return figures.ReplaceAllString(line, "") == want
		}
	}
	return false
}

var figures = regexp.MustCompile(`-?\d+`)

// ID is a short name for f, which depends on nothing else.
func (f Failure) ID() string { return hash(f.Format("")) }

// Write saves f, unless it is saved already, and returns its file's name from
// root. It replaces no file.
func Write(root string, f Failure, comment string) (string, error) {
	data, bare := f.Format(comment), f.Format("")
	if len(data) > MaxBytes {
		return "", fmt.Errorf("it would be larger than the limit of %d MiB", MaxBytes>>20)
	}
	if _, err := Parse("it would not open again", data); err != nil {
		return "", err
	}
	stem := filepath.Join(Folder(f.Test), hash(bare))
	for n, name := 2, stem+extension; ; n, name = n+1, fmt.Sprint(stem, "-", n, extension) {
		path := filepath.Join(root, name)
		if _, err := os.Lstat(path); err != nil {
			return name, text.WriteFile(path, data)
		}
		if old, err := Read(root, name); err == nil && bytes.Equal(old.Format(""), bare) {
			return name, nil
		}
	}
}
