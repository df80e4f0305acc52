package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

const mergeUsage = `usage: heddle merge [-json] FILE...

Merge joins the JSON lines that the shards of a search wrote into one verdict for
each test. A test is complete only if every shard is there once, and is complete.
With -json it prints the verdicts as JSON lines.

Exit status: 1 if any shard found a bug that is not known, or had an unchecked test
that failed; otherwise 2 if a shard is missing, doubled,
cut short or unlike the others, or if nothing was checked; otherwise 0.
`

func runMerge(args []string, stdout, stderr io.Writer) int {
	var files []string
	asJSON := false
	for _, arg := range args {
		switch {
		case arg == "-json" || arg == "--json":
			asJSON = true
		case strings.HasPrefix(arg, "-"):
			return refuse(stderr, unknown("flag", arg, []string{"-json"}))
		default:
			files = append(files, arg)
		}
	}
	if len(files) == 0 {
		return refuse(stderr, errors.New("merge needs the files that the setting json wrote: heddle merge FILE [FILE ...]"))
	}
	records, sound := readShards(files, stderr)
	if len(records) == 0 {
		return statusTrouble
	}
	merged := jsonline.Merge(records)
	verdicts, faulty := jsonline.Totals{}, 0
	newBug := false
	for _, m := range merged {
		verdicts[m.Verdict]++
		newBug = newBug || m.Verdict == search.Bug && m.Known == "" || m.Failed
		if len(m.Faults) > 0 {
			faulty++
		}
		if !asJSON {
			say(stdout, describeMerged(m))
		} else if err := json.NewEncoder(stdout).Encode(m); err != nil {
			return refuse(stderr, err)
		}
	}
	if !asJSON {
		say(stdout, fmt.Sprintf("heddle: %s: %s", text.Count(len(merged), "test"), verdicts))
	}
	if faulty > 0 {
		say(stderr, fmt.Sprintf("heddle: the shards of %s do not make one whole search", text.Count(faulty, "test")))
	}
	switch {
	case newBug:
		return statusBug
	case !sound || faulty > 0 || verdicts[search.Unchecked] == len(merged):
		return statusTrouble
	}
	return statusClean
}

// readShards returns what can be read of files, so that a shard that was cut off
// hides no bug of another, and reports whether that is all of them.
func readShards(files []string, stderr io.Writer) (records []jsonline.Record, sound bool) {
	sound = true
	for _, name := range files {
		more, err := jsonline.Read(name)
		if err == nil && len(more) == 0 {
			err = fmt.Errorf("%s has no JSON line: its shard checked nothing", name)
		}
		records = append(records, more...)
		if err != nil {
			refuse(stderr, err)
			sound = false
		}
	}
	return records, sound
}

func describeMerged(m jsonline.Merged) string {
	head := fmt.Sprintf("%-10s %s: %s", m.Verdict, strings.TrimSpace(m.Package+" "+m.Test), text.Count(m.Schedules, "schedule"))
	if m.Shards > 1 {
		head += " from a search in " + text.Count(m.Shards, "shard")
	}
	var details []string
	switch m.Verdict {
	case search.Bug:
		details = append(details, fmt.Sprintf("%s, seed %s", m.Kind, m.Seed))
		if m.Replay != "" {
			details = append(details, "Replay: "+m.Replay)
		}
	case search.Complete:
		details = append(details, m.Bounds)
	case search.Unchecked:
		details = append(details, m.Reason)
	}
	if m.Failed {
		details = append(details, "It failed its ordinary run.")
	}
	if m.Known != "" && m.Verdict == search.Bug {
		details = append(details, "Known: "+m.Known)
	}
	for _, fault := range m.Faults {
		details = append(details, "Fault: "+fault)
	}
	for _, warning := range m.Warnings {
		details = append(details, "Warning: "+warning)
	}
	s := text.Line(head)
	for _, line := range append(details, m.Notes...) {
		if line != "" {
			s += "\n    " + text.Inert(text.Line(line))
		}
	}
	return s
}
