package harness

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/harness/saved"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/report/page"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// LedgerVariable names a file that gets every JSON line, whatever the setting json is.
const LedgerVariable = "HEDDLE_LEDGER"

// Outcome is what became of a check. Until it is published, its Result may be
// changed and its Log set.
type Outcome struct {
	report.Report

	// Skipped is true if there was no search and there is no verdict: this is a
	// worker, or the failure to replay is another check's.
	Skipped bool
	// Refused is bad input that kept the search from starting.
	Refused error
	// Faulty is true if the test must fail whatever the verdict: the input was
	// refused, a worker died, or a file could not be read or written. It is final once published.
	Faulty bool
	// Stalled is true if the machine was given up, and is unusable.
	Stalled bool
	// Interrupted is true after Ctrl-C. The caller is to publish, and then call Leave.
	Interrupted bool
	// Failed is to be set, before publishing, if the test is unchecked and has failed its ordinary run.
	Failed bool

	check      Check
	notes      []string
	faults     []string // for the JSON line; each has a note that says more
	skipReason string
	testFlags  settings.Values // those that the program asked for
	loaded     []savedCase
	fates      map[string]search.Fate // of those, by name
}

func (o *Outcome) note(format string, args ...any) {
	o.notes = append(o.notes, fmt.Sprintf(format, args...))
}

func (o *Outcome) fault(brief, format string, args ...any) {
	o.Faulty = true
	o.faults = append(o.faults, brief)
	o.note(format, args...)
}

// Publish writes the saved failure, the page, the JSON line and the annotation,
// and returns the text to print, with no new line at its end. It is called once.
func (o *Outcome) Publish() string {
	c, res := &o.check, &o.Result
	switch {
	case o.Refused != nil:
		return "heddle: " + text.Line(o.Refused.Error())
	case o.Skipped && o.skipReason != "":
		return "heddle: " + o.skipReason
	case o.Skipped:
		return ""
	}
	o.Package, o.Test = c.Package, c.name()
	if len(res.Lost) > 0 {
		o.Faulty = true
		res.Distrust(search.Uncontrolled, "a process of the search died, so it cannot be trusted: set workers=1 to see why")
	}
	if c.Settings.Strict && res.Verdict() == search.Unchecked && c.Directives.Skip == "" {
		o.fault("it is unchecked, which the setting strict forbids", "The setting strict fails a test that is unchecked.")
	}
	if res.Verdict() == search.Bug {
		if res.Seed != "" { // a failure that took no search has no schedule
			o.save()
			o.Replay = o.withTestFlags(c.replayLine(o.replaySettings()))
		}
		o.writePage()
	}
	if res.LeftOver.Count > 0 {
		o.note("%v", res.LeftOver)
	}
	for i := range res.Warnings {
		res.Warnings[i].Seed = settings.SeedFor(res.Warnings[i].Seed, c.Number)
	}
	if !res.Sequential {
		res.Notes = slices.Concat(res.Notes, c.Settings.Notes)
	}
	res.Notes = slices.Concat(res.Notes, o.notes)
	o.notes = nil
	o.writeRecord() // which may add notes
	res.Notes = append(res.Notes, o.notes...)
	if line := o.Annotation(); line != "" {
		if o.KnownBug() {
			line = "::warning" + strings.TrimPrefix(line, "::error")
		}
		_, _ = fmt.Fprintln(stdout, line)
	}
	return strings.Join(append([]string{o.Text(report.Colour())}, o.afterwords()...), "\n")
}

// afterwords returns the lines that follow the report. They are no notes, since the
// JSON line has fields for what they say, which heddle test sums up.
func (o *Outcome) afterwords() (lines []string) {
	if o.KnownBug() {
		lines = append(lines, "heddle: this failure is known, and does not fail the test: "+o.check.Directives.Known)
	}
	if stale := CountStale(len(o.stale(search.NowPasses)), len(o.stale(search.NoLongerFits))); stale != "" {
		lines = append(lines, "heddle: "+stale)
	}
	return lines
}

// replaySettings returns what leads to the bug again, once it has been saved.
func (o *Outcome) replaySettings() settings.Values {
	c, res := &o.check, &o.Result
	switch {
	case !res.Finding.Seedless:
		res.Seed = settings.SeedFor(res.Seed, c.Number)
		return settings.Values{"seed": res.Seed}
	case o.Saved != "":
		return settings.Values{"replay": o.Saved}
	}
	o.note("The schedule is too long for a seed, and was not saved: the replay line repeats the whole search.")
	values := c.Settings.Scope()
	values["seed"] = res.Seed
	return values
}

func (o *Outcome) writePage() {
	folder := o.check.Settings.HTML
	if folder == "" {
		return
	}
	name := fromStart(filepath.Join(folder, saved.FileName(o.Test)+"-"+o.savedFailure().ID()+".html"))
	if err := text.WriteFile(name, page.HTML(&o.Report)); err != nil {
		o.note("The page could not be written: %v.", err)
		return
	}
	o.Page = name
}

func (o *Outcome) record() jsonline.Record {
	c := &o.check
	r := jsonline.New(c.Package, c.name(), o.Result)
	r.Shard = jsonline.FormatShard(c.Settings.Shard, c.Settings.Shards)
	r.Interrupted, r.Failed = o.Interrupted, o.Failed
	r.Known, r.Skipped = c.Directives.Known, c.Directives.Skip
	r.Passing, r.Unfit = o.stale(search.NowPasses), o.stale(search.NoLongerFits)
	return r
}

func (o *Outcome) writeRecord() {
	r := o.record()
	if r.Verdict == search.Bug {
		r.File, r.Replay = &o.Saved, text.Command(o.Replay)
	}
	for _, name := range []string{o.check.Settings.JSON, os.Getenv(LedgerVariable)} {
		if name == "" {
			continue
		}
		r.Faults = o.faults
		if err := r.Append(fromStart(name)); err != nil {
			o.fault("its JSON line could not be written", "The JSON line could not be written: %v.", err)
		}
	}
}

// Summarize takes the place of Publish for a test whose verdict only sums up
// those of its subtests. It gets a JSON line, for scripts that look for its name,
// and nothing else. File is the saved failure of the subtest whose bug it has.
func (o *Outcome) Summarize(file string) {
	r := o.record()
	if r.File != nil {
		r.File = &file
	}
	if name := o.check.Settings.JSON; name != "" {
		_ = r.Append(fromStart(name)) // the subtests have reported a file that cannot be written
	}
}
