package toolexec

import (
	"bytes"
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

// noteName is the member of an archive that holds a note. The linker passes over
// a member with a short name that is not an object's.
const noteName = "heddle.note"

// A note is what compiling a package tells linking it. It travels in the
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

// readNote returns the note in an archive, which is empty if it has none.
func readNote(archive string) (note, error) {
	f, err := os.Open(archive)
	if err != nil {
		return note{}, err
	}
	defer func() { _ = f.Close() }()
	n, err := findNote(f)
	if err != nil {
		return note{}, fmt.Errorf("reading %s: %w", archive, err)
	}
	return n, nil
}

func findNote(archive io.ReaderAt) (n note, err error) {
	header := make([]byte, headerSize)
	for at := int64(len(archiveMagic)); ; {
		if _, err := archive.ReadAt(header, at); errors.Is(err, io.EOF) {
			return n, nil
		} else if err != nil {
			return n, err
		}
		size, err := strconv.ParseUint(strings.TrimSpace(string(header[sizeStart:sizeEnd])), 10, 40)
		if err != nil {
			return n, err
		}
		at += headerSize
		if strings.TrimSpace(string(header[:nameEnd])) == noteName {
			err := json.NewDecoder(io.NewSectionReader(archive, at, int64(size))).Decode(&n)
			return n, err
		}
		at += int64(size + size%2)
	}
}

// buildID returns the identity that the go command gave a compiled package.
func buildID(archive string) (string, error) {
	f, err := os.Open(archive)
	if err != nil {
		return "", err
	}
	defer func() { _ = f.Close() }()
	start, err := io.ReadAll(io.LimitReader(f, 1024))
	if err != nil {
		return "", err
	}
	_, rest, found := bytes.Cut(start, []byte("\nbuild id "))
	if !found {
		return "", fmt.Errorf("%s has no build id", archive)
	}
	id, _, _ := bytes.Cut(rest, []byte("\n"))
	return string(id), nil
}
