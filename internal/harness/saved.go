package harness

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"

	"github.com/heddle-go/heddle/internal/harness/saved"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/search"
)

// Replayed returns the failure that the setting replay names.
func Replayed(s settings.Settings) (saved.Failure, error) {
	f, err := saved.Read(startDir, s.Replay)
	if err != nil {
		return f, fmt.Errorf("cannot replay: %w", err)
	}
	return f, nil
}

const unreadable = "a saved failure could not be read"

// savedCase is a saved failure, with the settings and flags that it failed under.
type savedCase struct {
	search.Saved
	under settings.Values
}

// HasSaved reports whether a test or subtest has saved failures.
func HasSaved(test string) bool {
	names, _ := saved.List(startDir, test) // a search reports the error
	return len(names) > 0
}

// loadSaved returns the cases to run first. A file that cannot be read does not
// stop the search, but it is a fault: the failure that it guards goes unchecked.
func (o *Outcome) loadSaved() ([]savedCase, error) {
	c := &o.check
	if c.Settings.Replay != "" {
		return o.loadReplayed()
	}
	if c.Config.Only {
		return nil, nil
	}
	names, err := saved.List(startDir, c.name())
	if err != nil {
		o.fault(unreadable, "The saved failures were not run: %v.", err)
	}
	var first []savedCase
	for _, name := range names {
		if f, err := saved.Read(startDir, name); err != nil {
			o.fault(unreadable, "%v. This saved failure was not run, and was left alone.", err)
		} else if f.Test == c.name() || !strings.EqualFold(f.Test, c.name()) { // some systems give both one folder
			first = append(first, savedCase{search.Saved{Name: name, Case: f.Case}, f.Settings})
		}
	}
	return first, nil
}

func (o *Outcome) loadReplayed() ([]savedCase, error) {
	c := &o.check
	f, err := Replayed(c.Settings)
	if err != nil {
		return nil, err
	}
	if !c.owns(f) {
		o.Skipped = true
		o.skipReason = fmt.Sprintf("not run: the setting replay names a failure of %q", f.Test)
		return nil, nil
	}
	if err := c.Settings.Adopt(f.Settings); err != nil {
		return nil, fmt.Errorf("cannot replay: %s: %w", c.Settings.Replay, err)
	}
	name := c.Settings.Replay
	if local, err := filepath.Rel(startDir, name); err == nil && filepath.IsLocal(local) {
		name = local // as the search that saved it had it
	}
	return []savedCase{{search.Saved{Name: name, Case: f.Case}, f.Settings}}, nil
}

// owns reports whether f, which is to be replayed, is meant for c: it says so, or
// lies in c's folder, or its own test will not run, as after a change of name.
func (c *Check) owns(f saved.Failure) bool {
	return f.Test == c.name() ||
		filepath.Dir(fromStart(c.Settings.Replay)) == fromStart(saved.Folder(c.name())) ||
		c.Command.absent != nil && c.Command.absent(f.Package, f.TopLevel())
}

func (o *Outcome) savedFailure() saved.Failure {
	c := &o.check
	f := saved.Failure{Package: c.Package, Test: c.name(), Settings: c.Settings.Behaviour(), Case: o.Result.Finding.Case}
	maps.Copy(f.Settings, o.testFlags)
	f.Case.Kind = o.Result.Finding.Failure.Kind
	return f
}

func (o *Outcome) save() {
	finding := o.Result.Finding
	o.Saved = finding.From
	if o.Saved == "" && !finding.Seedless { // with no seed, only a file of its own replays it
		o.Saved = o.savedAlready()
	}
	if o.Saved != "" || !o.check.Settings.Save {
		return
	}
	if name, err := saved.Write(startDir, o.savedFailure(), finding.Failure.Message); err != nil {
		o.note("The failure could not be saved (%v): keep its replay line.", err)
	} else {
		o.Saved = name
	}
}
