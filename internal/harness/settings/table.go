package settings

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
)

const (
	maxWorkers = 1024
	// maxSteps keeps the longest run, three times as long, within a saved failure's limit.
	maxSteps = 300_000_000
)

// entry is one setting.
type entry struct {
	name, usage string
	set         func(s *Settings, text string) error
	behaviour   bool // see Settings.Behaviour
}

func table() []entry {
	return []entry{
		{name: "seed", usage: "where the search starts: a `number`, or the token that a failure printed (default: fresh)", set: setSeed},
		{name: "runs", usage: "most schedules for each test, as a `number`; 0 is no limit",
			set: func(s *Settings, text string) error { return whole(&s.Runs, "runs", text, 0, math.MaxInt64) }},
		{name: "time", usage: "most wall time for each test, as a `duration` such as 10s; 0 is no limit",
			set: func(s *Settings, text string) error { return duration(&s.Time, "time", text) }},
		{name: "strategy", usage: "`name` of the strategy: " + list(search.Strategies()) + " (default auto)",
			set: func(s *Settings, text string) error { return oneOf(&s.Strategy, "strategy", text, search.Strategies()) }},
		{name: "preemptions", usage: "most preemptions in a schedule of dfs, as a `number` (default none)", set: setPreemptions},
		{name: "replay", usage: "a saved failure's `file`, to run and nothing else",
			set: func(s *Settings, text string) error { s.Replay = text; return nil }},
		{name: "save", usage: "save failures under testdata/heddle; false writes no file (default true)", set: setSave},
		{name: "workers", usage: "`number` of searches side by side (default: one for each core)",
			set: func(s *Settings, text string) error { return whole(&s.Workers, "workers", text, 1, maxWorkers) }},
		{name: "shard", usage: "this machine's part of the search, as `i/n` from 0", set: setShard},
		{name: "leaks", usage: "`which` goroutines left blocked are a bug: auto, all or off (default auto)", behaviour: true,
			set: func(s *Settings, text string) error {
				return oneOf(&s.Leaks, "leaks", text, []search.Leaks{search.LeaksAuto, search.LeaksAll, search.LeaksOff})
			}},
		{name: "json", usage: "a `file` to which one line is appended for each test",
			set: func(s *Settings, text string) error { s.JSON = text; return nil }},
		{name: "html", usage: "a `folder` for the pages of failures",
			set: func(s *Settings, text string) error { s.HTML = text; return nil }},
		{name: "steps", usage: "`number` of steps without progress that make a livelock (default 10000000)", behaviour: true,
			set: func(s *Settings, text string) error { return whole(&s.Steps, "steps", text, 1, maxSteps) }},
		{name: "horizon", usage: "under heddle test, a timer due within this `duration` may fire while goroutines can run (default 10ms)", behaviour: true,
			set: func(s *Settings, text string) error { return duration(&s.Horizon, "horizon", text) }},
	}
}

// Names lists the settings.
func Names() []string {
	var names []string
	for _, entry := range table() {
		names = append(names, entry.name)
	}
	return names
}

// Validate returns the error for a setting that is unknown, or cannot take text.
func Validate(name, text string) error {
	entry, err := find(name)
	if err != nil {
		return err
	}
	return entry.set(new(Settings), text)
}

func find(name string) (entry, error) {
	for _, entry := range table() {
		if entry.name == name {
			return entry, nil
		}
	}
	return entry{}, fmt.Errorf("unknown setting %.80q: choose from %s", name, list(Names()))
}

func list[S ~string](choices []S) string {
	var text strings.Builder
	for i, choice := range choices {
		if i == len(choices)-1 {
			text.WriteString(" or ")
		} else if i > 0 {
			text.WriteString(", ")
		}
		text.WriteString(string(choice))
	}
	return text.String()
}

// bare drops the spaces and quotes that pasting, or a file of variables, leaves on a value.
func bare(text string) string {
	return strings.ToLower(strings.Trim(text, " \t\r\n\u00a0'\"`\u2018\u2019\u201c\u201d"))
}

func oneOf[S ~string](to *S, name, text string, choices []S) error {
	if *to = S(bare(text)); !slices.Contains(choices, *to) {
		return fmt.Errorf("unknown %s %.80q: choose from %s", name, text, list(choices))
	}
	return nil
}

func whole[N int | int64](to *N, name, text string, least, most N) error {
	n, err := strconv.ParseInt(strings.ReplaceAll(bare(text), "_", ""), 10, 64)
	if err == nil && n >= int64(least) && n <= int64(most) {
		*to = N(n)
		return nil
	}
	if int64(most) >= math.MaxInt32 {
		return fmt.Errorf("bad %s %.80q: give a whole number, %d or more", name, text, least)
	}
	return fmt.Errorf("bad %s %.80q: give a whole number from %d to %d", name, text, least, most)
}

func duration(to *time.Duration, name, text string) error {
	d, err := time.ParseDuration(bare(text))
	if err != nil || d < 0 {
		return fmt.Errorf("bad %s %.80q: give a duration that is not negative, with its unit, such as 500ms, 10s or 2m", name, text)
	}
	*to = d
	return nil
}

// SeedFor returns the seed to print for a token of a test's check, counted from 1.
func SeedFor(token string, check int) string {
	if check <= 1 {
		return token
	}
	return token + "." + strconv.Itoa(check)
}

func setSeed(s *Settings, text string) (err error) {
	if token, number, ok := strings.Cut(text, "."); ok {
		parsed, err := seed.Parse(token)
		if err == nil && parsed.IsToken() && whole(&s.SeedCheck, "", number, 1, math.MaxInt32) == nil {
			s.Seed = parsed
			return nil
		}
	}
	s.Seed, err = seed.Parse(text)
	return err
}

func setPreemptions(s *Settings, text string) error {
	if bare(text) == "none" {
		s.Preemptions = -1
	} else if err := whole(&s.Preemptions, "preemptions", text, 0, math.MaxInt32); err != nil {
		return fmt.Errorf("%w, or none", err)
	}
	return nil
}

func setSave(s *Settings, text string) (err error) {
	if s.Save, err = strconv.ParseBool(bare(text)); err != nil {
		return fmt.Errorf("bad save %.80q: choose from true or false", text)
	}
	return nil
}
