package harness

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/harness/directive"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// Test searches c as part of t, under the settings that the user and options give,
// and ends with Tell.
func Test(t testing.TB, c Check, options settings.Values) *Outcome {
	t.Helper()
	c.Describe(t, Package(), t.Name(), options)
	c.Number = number(t)
	if c.Directives.Skip != "" {
		Skip(c).Tell(t)
	}
	if m, ok := c.Machine.(*native.Machine); ok && c.Settings.BehavesByDirective() {
		m.SetOptions(machineOptions(c.Settings))
	}
	o := Search(c)
	o.Tell(t)
	return o
}

// Tell publishes o and prints it as part of t. It fails t for a bug that is not known,
// and if it is unchecked, unless that is by a directive or for want of heddle test:
// then it skips t.
func (o *Outcome) Tell(t testing.TB) {
	t.Helper()
	s := o.Publish()
	if o.Refused != nil {
		settings.Refuse(o.Refused)
	}
	if o.Interrupted {
		Leave(o.Test, s)
	}
	if s != "" {
		_, _ = fmt.Fprintln(t.Output(), s)
	}
	unsaid := o.afterwords()
	if known := o.check.Directives.Known; known != "" && !o.Skipped && o.Result.Passed() {
		line := "heddle: in this check, " + NoLongerReproduces(known)
		unsaid = append(unsaid, line)
		_, _ = fmt.Fprintln(t.Output(), line)
	}
	skipped := o.check.Directives.Skip != ""
	if o.needsHooks() {
		skipped = true
		unsaid = append(unsaid, "heddle: skipped: "+o.Result.Reason.String())
	}
	if o.Faulty || !o.Result.Passed() && !skipped && !o.KnownBug() {
		t.Fail()
	}
	if !t.Failed() && testFlag("v") == "false" { // package testing drops the output of such a test
		for _, note := range slices.Concat(o.Result.Notes, unsaid) {
			_, _ = fmt.Fprintln(stdout, text.Inert(text.Line("heddle: "+o.Test+": "+strings.TrimPrefix(note, "heddle: "))))
		}
	}
	if role.done.Load() {
		t.SkipNow() // a worker has no more to do, but its cleanups must run
	}
	if skipped && !o.Faulty {
		t.SkipNow()
	}
}

// needsHooks reports whether o is unchecked because its subject is unmodified code,
// whose steps only heddle test can see.
func (o *Outcome) needsHooks() bool {
	return o.Result.Verdict() == search.Unchecked && o.Result.Reason.NeedsHooks
}

// Describe fills in what c takes from being a test or subtest below t. A bad flag
// or variable ends the process, and a bad option ends t.
func (c *Check) Describe(t testing.TB, pkg, test string, options settings.Values) {
	t.Helper()
	c.DescribeWith(t, pkg, test, Directives(test, callers()), options)
}

// DescribeWith is Describe for a caller that is not below the test's function, and has its directives.
func (c *Check) DescribeWith(t testing.TB, pkg, test string, directives directive.Set, options settings.Values) {
	t.Helper()
	c.Directives = directives
	for name, text := range options {
		if err := settings.Validate(name, text); err != nil {
			t.Fatal("heddle:", err)
		}
	}
	var err error
	if c.Settings, err = settings.Load(directives.Settings, options); err != nil {
		settings.Refuse(err)
	}
	c.Package, c.Test = pkg, test
	c.Short = testing.Short()
	c.Command = testCommand(pkg, test)
	if t, ok := t.(interface{ Deadline() (time.Time, bool) }); ok {
		c.Deadline, _ = t.Deadline()
	}
}

// Package returns the import path of the package that this binary tests.
func Package() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return strings.TrimSuffix(info.Path, ".test")
	}
	return ""
}

// begun counts the checks of each running test, by name.
var begun = struct {
	sync.Mutex
	checks map[string]int
}{checks: map[string]int{}}

// number returns which check of t the caller is, from 1.
func number(t testing.TB) int {
	begun.Lock()
	defer begun.Unlock()
	name := t.Name()
	begun.checks[name]++
	if begun.checks[name] == 1 {
		t.Cleanup(func() {
			begun.Lock()
			defer begun.Unlock()
			delete(begun.checks, name)
		})
	}
	return begun.checks[name]
}
