package toolexec

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
)

// The layout of the archive in which the compiler leaves a package.
const (
	archiveMagic = "!<arch>\n"
	headerSize   = 60
	nameEnd      = 16
	sizeStart    = 48
	sizeEnd      = 58
)

// noteName is the member of an archive that holds a note. The linker ignores a
// member whose name is short and does not end like an object file's.
const noteName = "heddle.note"

// A note is a message from the compile step to the link step. It travels in the
// package's archive, because that is all that the build cache keeps.
type note struct {
	Flags  []string `json:",omitempty"` // of a test's main package: its target flags
	Source string   `json:",omitempty"` // of a package of Heddle: the sum of its files
}

func appendNote(archive string, n note) error {
	text, err := json.Marshal(n)
	if err != nil {
		return err
	}
	if len(text)%2 != 0 {
		text = append(text, '\n') // members start at even offsets
	}
	f, err := os.OpenFile(archive, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(f, "%-16s%-12d%-6d%-6d%-8o%-10d`\n%s", noteName, 0, 0, 0, 0o644, len(text), text)
	return errors.Join(err, f.Close())
}

// readArchive opens an archive and returns what find finds in it.
func readArchive[T any](archive string, find func(io.ReaderAt) (T, error)) (found T, err error) {
	f, err := os.Open(archive)
	if err != nil {
		return found, err
	}
	defer func() { _ = f.Close() }()
	found, err = find(f)
	if err != nil {
		err = fmt.Errorf("reading %s: %w", archive, err)
	}
	return found, err
}

// findNote returns the note in an archive, which is empty if it has none.
func findNote(archive io.ReaderAt) (n note, err error) {
	text, err := findMember(archive, noteName)
	if text != nil {
		err = json.NewDecoder(text).Decode(&n)
	}
	return n, err
}

// findMember returns the member of an archive that has this name, or nil.
func findMember(archive io.ReaderAt, name string) (*io.SectionReader, error) {
	header := make([]byte, headerSize)
	for at := int64(len(archiveMagic)); ; {
		if _, err := archive.ReadAt(header, at); errors.Is(err, io.EOF) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		size, err := strconv.ParseUint(strings.TrimSpace(string(header[sizeStart:sizeEnd])), 10, 40)
		if err != nil {
			return nil, err
		}
		at += headerSize
		if strings.TrimSpace(string(header[:nameEnd])) == name {
			return io.NewSectionReader(archive, at, int64(size)), nil
		}
		at += int64(size + size%2)
	}
}

// exportID hashes a package's export data: all that its importers see of it. The
// hash is the same whether the go command or a builder compiled the package.
func exportID(archive io.ReaderAt) (string, error) {
	member, err := findMember(archive, "__.PKGDEF")
	if member == nil {
		return "", cmp.Or(err, errors.New("it has no export data"))
	}
	text := make([]byte, member.Size())
	if _, err := io.ReadFull(member, text); err != nil {
		return "", err
	}
	if _, data, found := bytes.Cut(text, []byte("\n$$B\n")); found {
		text = data // the lines before it hold the build id
	}
	return fmt.Sprintf("%x", sha256.Sum256(text)), nil
}

// buildID returns the identity that the go command gave a compiled package.
func buildID(archive io.ReaderAt) (string, error) {
	start, err := io.ReadAll(io.NewSectionReader(archive, 0, 1024))
	if err != nil {
		return "", err
	}
	_, rest, found := bytes.Cut(start, []byte("\nbuild id "))
	if !found {
		return "", errors.New("it has no build id")
	}
	id, _, _ := bytes.Cut(rest, []byte("\n"))
	return string(id), nil
}
