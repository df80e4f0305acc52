// Package mutant reads the small edits in testdata/mutants that break the
// shipped maps, and applies them to copies through a build overlay.
package mutant

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Mutant is one map with one deliberate fault.
type Mutant struct {
	Name     string // such as "jdk7-segment-stored"
	Map      string // the folder under impl
	About    string // what was changed and, if it is harmless, why
	Quick    bool   // it is in the subset that CI runs
	Harmless bool   // no caller can tell it from the shipped map
	Edits    []Edit
}

// Edit replaces whole lines of one source file.
type Edit struct {
	File     string
	Old, New string
}

// Load reads every mutant of the module at root, in the order of their names.
func Load(root string) ([]Mutant, error) {
	dir := filepath.Join(root, "testdata", "mutants")
	files, err := fs.Glob(os.DirFS(dir), "*/*")
	if len(files) == 0 {
		return nil, errors.Join(fmt.Errorf("%s holds no mutants", dir), err)
	}
	var all []Mutant
	for _, file := range files {
		text, err := readText(filepath.Join(dir, file))
		if err != nil {
			return nil, err
		}
		m, err := parse(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Join(dir, file), err)
		}
		folder, name, _ := strings.Cut(strings.TrimSuffix(file, ".txt"), "/")
		m.Map, m.Name = folder, folder+"-"+name
		all = append(all, m)
	}
	return all, nil
}

// readText reads a file with the line ends of Unix, however it was checked out.
func readText(path string) (string, error) {
	data, err := os.ReadFile(path)
	return strings.ReplaceAll(string(data), "\r\n", "\n"), err
}

// parse reads a mutant: prose, with "Quick." or "Harmless." on a line alone if
// it is either, then edits. An edit is a line "--- FILE" and lines that begin
// with " ", "-" or "+", as in a unified diff.
func parse(text string) (Mutant, error) {
	var m Mutant
	for i, line := range strings.Split(strings.TrimRight(text, "\n"), "\n") {
		file, startsEdit := strings.CutPrefix(line, "--- ")
		switch {
		case startsEdit:
			m.Edits = append(m.Edits, Edit{File: file})
		case len(m.Edits) > 0:
			if !m.Edits[len(m.Edits)-1].add(line) {
				return Mutant{}, fmt.Errorf(`line %d: a line of an edit must begin with " ", "-" or "+"`, i+1)
			}
		case line == "Quick.":
			m.Quick = true
		case line == "Harmless.":
			m.Harmless = true
		default:
			m.About += line + "\n"
		}
	}
	m.About = strings.TrimSpace(m.About)
	if m.About == "" || len(m.Edits) == 0 {
		return Mutant{}, errors.New(`a mutant needs a description, and then an edit that begins with "--- FILE"`)
	}
	for _, edit := range m.Edits {
		if edit.Old == "" || edit.Old == edit.New {
			return Mutant{}, fmt.Errorf("an edit of %s must quote a line of the file, and change something", edit.File)
		}
	}
	return m, nil
}

// add takes in one line of the edit, and reports whether it is well formed.
func (e *Edit) add(line string) bool {
	if line == "" { // editors strip the space from a blank line of context
		line = " "
	}
	mark, text := line[0], line[1:]+"\n"
	if mark == ' ' || mark == '-' {
		e.Old += text
	}
	if mark == ' ' || mark == '+' {
		e.New += text
	}
	return mark == ' ' || mark == '-' || mark == '+'
}
