// Package jsonline is the JSON line of a search: writing it, reading it, and
// merging those of shards.
package jsonline

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"unicode/utf8"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// maxBytes is the largest file that is read: about a million lines.
const maxBytes = 256 << 20

// Record is one JSON line. Scripts rely on its names.
type Record struct {
	Package   string         `json:"package"`
	Test      string         `json:"test"`
	Verdict   search.Verdict `json:"verdict"`
	Strategy  string         `json:"strategy"`
	Schedules int64          `json:"schedules"`
	Steps     int64          `json:"steps"`
	Seconds   float64        `json:"seconds"`
	Seed      string         `json:"seed"`
	Digest    string         `json:"digest"`

	// For a bug. File is its saved failure, and empty if it was not saved.
	Kind        engine.Kind `json:"kind,omitempty"`
	File        *string     `json:"file,omitempty"`
	Preemptions *int        `json:"preemptions,omitempty"`
	Replay      string      `json:"replay,omitempty"`

	Bounds     string   `json:"bounds,omitempty"`
	Clauses    []string `json:"clauses,omitempty"` // of Bounds, less the shard: see search.Bounds.Clauses
	Reason     string   `json:"reason,omitempty"`
	Failed     bool     `json:"failed,omitempty"` // it is unchecked, and failed its ordinary run
	Sequential bool     `json:"sequential,omitempty"`
	Fresh      bool     `json:"fresh,omitempty"`

	Shard       string           `json:"shard,omitempty"`
	Outline     string           `json:"outline,omitempty"` // of a complete shard: see search.Result
	Go          string           `json:"go,omitempty"`
	Lost        int              `json:"lost,omitempty"`
	Interrupted bool             `json:"interrupted,omitempty"`
	Counts      map[string]int64 `json:"counts,omitempty"`
	Notes       []string         `json:"notes,omitempty"`
	// Known and Skipped are the reasons that the test's directives give.
	Known   string `json:"known,omitempty"`
	Skipped string `json:"skipped,omitempty"`
	// Passing and Unfit are the stale saved failures, from the package's folder.
	Passing []string `json:"passing,omitempty"`
	Unfit   []string `json:"unfit,omitempty"`
	// Warnings are the failures that rest on a timing assumption, each with its seed.
	Warnings []string `json:"warnings,omitempty"`
	// Faults say what went wrong besides the verdict, so that the search must not count as clean.
	Faults []string `json:"faults,omitempty"`
}

// New returns the record of a result.
func New(pkg, test string, res search.Result) Record {
	r := Record{
		Package: pkg, Test: test, Verdict: res.Verdict(), Strategy: res.Strategy,
		Seconds: res.Elapsed.Seconds(), Seed: res.Seed, Bounds: res.Bounds.String(), Clauses: res.Bounds.Clauses(),
		Sequential: res.Sequential, Fresh: res.Fresh, Go: runtime.Version(), Lost: len(res.Lost), Notes: res.Notes,
	}
	r.setEffort(res.Effort)
	for _, w := range res.Warnings {
		r.Warnings = append(r.Warnings, w.String())
	}
	if f := res.Finding; f != nil {
		r.Kind = f.Failure.Kind
		r.File = new("")
		r.Preemptions = new(f.Preemptions)
	}
	if res.Outline != 0 {
		r.Outline = formatDigest(res.Outline)
	}
	if res.Verdict() == search.Unchecked {
		r.Reason = res.Reason.String()
	}
	return r
}

func (r *Record) setEffort(e search.Effort) {
	r.Schedules, r.Steps = e.Schedules, e.Steps
	r.Digest, r.Counts = formatDigest(e.Digest), e.Counts
}

// formatDigest makes a string, since readers of JSON round a number this large.
func formatDigest(digest uint64) string { return fmt.Sprintf("%016x", digest) }

// Append adds r to the file with this name, in one write, so that the lines of
// processes that append at once do not mix.
func (r Record) Append(name string) error {
	line, err := json.Marshal(r)
	if err != nil {
		return err
	}
	f, err := open(name)
	if err != nil {
		return err
	}
	_, err = f.Write(append(line, '\n'))
	return errors.Join(err, f.Close())
}

// Prepare makes the file at path, which the setting json gave as name, so that a
// bad name is known before a long search. An empty name needs no file.
func Prepare(name, path string) error {
	if name == "" {
		return nil
	}
	f, err := open(path)
	if err == nil {
		err = f.Close()
	}
	if err != nil {
		return fmt.Errorf("bad json %q: give a file that can be written: %w", name, err)
	}
	return nil
}

func open(name string) (*os.File, error) {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return nil, err
	}
	return os.OpenFile(name, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
}

// Read is Parse for the file with this name.
func Read(name string) ([]Record, error) {
	data, err := text.ReadFile(name, maxBytes)
	if err != nil {
		return nil, err
	}
	return Parse(name, data)
}

// Parse returns the records of the sound lines in data, and an error for the first
// other line, which starts with name and the line's number.
func Parse(name string, data []byte) (records []Record, first error) {
	for number, line := range text.FileLines(data) {
		var r Record
		err := json.Unmarshal([]byte(line), &r)
		if !utf8.ValidString(line) {
			err = errors.New("it is in another encoding than UTF-8 or UTF-16")
		} else if err == nil {
			err = r.validate()
		}
		if err == nil {
			records = append(records, r)
		} else if first == nil {
			first = fmt.Errorf("%s:%d: not a whole JSON line of Heddle's, one object to a line: %w", name, number, err)
		}
	}
	return records, first
}

func (r Record) validate() error {
	switch {
	case r.Test == "":
		return errors.New(`it has no "test"`)
	case r.Verdict.Severity() < 0:
		return fmt.Errorf("unknown verdict %.40q", r.Verdict)
	case r.Schedules < 0 || r.Steps < 0 || r.Seconds < 0 || r.Lost < 0:
		return errors.New("it has a negative count")
	}
	_, _, err := r.shard()
	return err
}
