// Package saved keeps failures in files, to be run first by later searches.
//
// A file names no strategy and no seed: it holds the scenario and the
// schedule. Every format that was ever written must stay readable, so a change
// that an older reader would misread needs a new Version. docs/formats.md has the format.
package saved

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Version is the newest format. A failure that needs none of its rules is written
// in format 1, which older releases read too.
const Version = 2

// raceWords has the word for each value of engine.Races.
var raceWords = []string{engine.RacesGoOn: "go-on", engine.RacesFail: "fail", engine.RacesOnly: "only"}

// stallWords has the word for each value of engine.Stalls.
var stallWords = []string{engine.ShortStalls: "short", engine.HorizonStalls: "horizon", engine.TimeoutWins: "timeout"}

// heading starts a file, followed by its version.
const heading = "heddle failure format"

// The limits of a file.
const (
	MaxBytes      = 64 << 20
	MaxSteps      = 1_000_000_000
	MaxGoroutines = 1_000_000
	MaxCalls      = 100_000
	// MaxCallers bounds the goroutines of a scenario, which are all started before anything can be seen not to fit.
	MaxCallers = 10_000
)

// lineWidth is where lists of numbers are broken.
const lineWidth = 80

// Failure is the content of a file.
type Failure struct {
	Package, Test string
	// Settings are those that the schedule failed under, by name.
	Settings map[string]string
	Case     search.Case
}

// TopLevel returns the name of the top-level test that f belongs to.
func (f Failure) TopLevel() string {
	top, _, _ := strings.Cut(f.Test, "/")
	top, _, _ = strings.Cut(top, "#")
	return top
}

// Format returns the text of f's file. The comment is for people, and is not read back.
func (f Failure) Format(comment string) []byte {
	var b bytes.Buffer
	if f.Case.Schedule.Original() {
		fmt.Fprintln(&b, heading, 1)
	} else {
		fmt.Fprintln(&b, heading, Version)
	}
	if line := commentLine(comment); line != "" {
		fmt.Fprintln(&b, line)
	}
	c := f.Case
	fmt.Fprintf(&b, "package %s\ntest %s\nkind %s\n", word(f.Package), word(f.Test), c.Kind)
	for _, name := range slices.Sorted(maps.Keys(f.Settings)) {
		fmt.Fprintln(&b, "setting", word(name), word(f.Settings[name]))
	}
	fmt.Fprintln(&b, "shrunk", c.Shrunk)
	writeList(&b, "leaked", c.Leaked, decimal)
	if s := c.Scenario; s != nil {
		fmt.Fprintf(&b, "\nvariant %d\ngoroutines %d\n", s.Variant, len(s.Parallel))
		writeCalls(&b, "before", s.Before)
		for i, calls := range s.Parallel {
			writeCalls(&b, "parallel "+strconv.Itoa(i+1), calls)
		}
		writeCalls(&b, "after", s.After)
	}
	fmt.Fprintf(&b, "\n# Each g:n is n steps in a row of goroutine g.\nsteps %d\n", c.Steps)
	writeList(&b, "schedule", c.Schedule.Segments, func(s engine.Segment) string {
		return decimal(s.Goroutine) + ":" + decimal(s.Steps)
	})
	writeList(&b, "choices", c.Schedule.Choices, decimal)
	if c.Schedule.Data != 0 {
		fmt.Fprintln(&b, "random", c.Schedule.Data)
	}
	writeRules(&b, c.Schedule.Rules)
	b.WriteString("end\n")
	return b.Bytes()
}

// commentLine returns the line of a file that holds the start of comment, if that is not blank.
func commentLine(comment string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(comment), "\n")
	if line == "" {
		return ""
	}
	quoted := fmt.Sprintf("%.200q", line)
	return "# " + strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

func writeRules(b *bytes.Buffer, rules engine.Rules) {
	if rules.Edition == engine.Second {
		fmt.Fprintln(b, "edition", 2)
	}
	writeList(b, "sites", rules.Sites, func(site engine.Site) string { return decimal(int32(site)) })
	if rules.Races != engine.RacesGoOn {
		fmt.Fprintln(b, "races", raceWords[rules.Races])
	}
	if rules.Fresh {
		fmt.Fprintln(b, "fresh", true)
	}
	if rules.Stalls != engine.ShortStalls {
		fmt.Fprintln(b, "stalls", stallWords[rules.Stalls])
	}
	if rules.Hurried {
		fmt.Fprintln(b, "hurried", true)
	}
	if rules.Lingers {
		fmt.Fprintln(b, "lingers", true)
	}
}

func writeCalls(b *bytes.Buffer, keyword string, calls []scenario.Call) {
	for _, call := range calls {
		b.WriteString(keyword + " " + word(call.Op))
		for _, arg := range call.Args {
			fmt.Fprint(b, " ", arg)
		}
		b.WriteByte('\n')
	}
}

func decimal(n int32) string { return strconv.Itoa(int(n)) }

func writeList[T any](b *bytes.Buffer, keyword string, items []T, format func(T) string) {
	for i := 0; i < len(items); {
		start := b.Len()
		b.WriteString(keyword)
		for ; i < len(items) && b.Len()-start < lineWidth; i++ {
			b.WriteString(" " + format(items[i]))
		}
		b.WriteByte('\n')
	}
}

// word returns text as one word of ASCII, which no change of encoding can spoil.
func word(text string) string {
	if quoted := strconv.QuoteToASCII(text); text == "" || strings.Contains(text, " ") || len(quoted) != len(text)+2 {
		return quoted
	}
	return text
}
