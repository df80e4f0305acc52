package harness

import (
	"maps"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/machine/native"
)

// A failure may depend on settings, and on flags of go test that the test asks for.
// Its saved file holds both, and is run under them whatever the search has.

// FlagUser is a program that may ask for flags of go test. They go by names such
// as "test.v", with the value "true" or "false".
type FlagUser interface {
	// AskedFlags returns those that it has asked for.
	AskedFlags() settings.Values
	// PretendFlags gives it these in place of the real ones, until the next call.
	PretendFlags(settings.Values)
}

// savedShare is the part of the budget that a failure saved under other circumstances may take.
const savedShare = 4

// runsAlike reports whether f was saved under the settings and flags that c has.
func (c *Check) runsAlike(f savedCase) bool {
	for name, value := range f.under {
		if flag, ok := strings.CutPrefix(name, "test."); ok && (testFlag(flag) != "false") != (value == "true") {
			return false
		}
	}
	adopted := c.Settings
	return adopted.Adopt(f.under) == nil && maps.Equal(adopted.Behaviour(), c.Settings.Behaviour())
}

// replayAsSaved runs f alone, as it was saved. It reports whether that settles o.
func (o *Outcome) replayAsSaved(f savedCase) (settled bool) {
	own, c := o.check, &o.check
	if err := c.Settings.Adopt(f.under); err != nil {
		o.fault(unreadable, "%s: %v. This saved failure was not run, and was left alone.", f.Name, err)
		o.check = own
		return false
	}
	if m, ok := c.Machine.(*native.Machine); ok {
		defer m.SetOptions(m.Options())
		m.SetOptions(machineOptions(c.Settings))
	}
	if p, ok := c.Program.(FlagUser); ok {
		p.PretendFlags(f.under)
		defer p.PretendFlags(nil)
	}
	cfg := c.configure()
	cfg.First, cfg.Only = append(cfg.First[:0:0], f.Saved), true
	if own.Settings.Replay == "" {
		cfg.Runs = (cfg.Runs + savedShare - 1) / savedShare
		cfg.Time /= savedShare
	}
	o.search(cfg)
	if own.Settings.Replay != "" || o.Result.Finding != nil || o.Stalled || o.Interrupted {
		return true
	}
	o.notes = slices.Concat(o.notes, o.Result.Notes)
	o.check = own
	return false
}

// withTestFlags adds to a replay line the flags that the test asked for and had.
func (o *Outcome) withTestFlags(line []string) []string {
	for _, name := range slices.Sorted(maps.Keys(o.testFlags)) {
		flag := "-" + strings.TrimPrefix(name, "test.")
		if line != nil && o.testFlags[name] == "true" && !slices.Contains(line, flag) {
			line = append(line, flag)
		}
	}
	return line
}

// ReplayAfter has the replay line of a bug run these top-level tests too.
func (o *Outcome) ReplayAfter(tests []string) {
	line := slices.Clone(o.check.Command.replay)
	i := slices.Index(line, "-run")
	if i < 0 || len(tests) == 0 {
		return
	}
	for _, test := range slices.Backward(tests) {
		line[i+1] = Pattern(test) + "|" + line[i+1]
	}
	o.check.Command.replay = line
	o.note("This failure needs what an earlier test leaves behind, so the replay line runs those too.")
}
