// Package expect is for Heddle's own tests of checks that are meant to fail.
package expect

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/gotest"
	"github.com/heddle-go/heddle/internal/machine/native"
)

// Failure fails t unless check fails the test that it is given, and says each of
// wanted. It returns and logs what was said. The check writes no file, and has a
// budget that no variable or slow machine cuts short.
func Failure(t *testing.T, check func(t testing.TB), wanted ...string) string {
	t.Helper()
	gotest.TakeOver()
	for name, value := range map[string]string{
		"HEDDLE_SAVE": "false", "HEDDLE_RUNS": "300000", "HEDDLE_TIME": "", "HEDDLE_WORKERS": "1", "HEDDLE_STRICT": "true",
		"HEDDLE_JSON": "", "HEDDLE_HTML": "", harness.LedgerVariable: "", "GITHUB_ACTIONS": "", "NO_COLOR": "1",
	} {
		t.Setenv(name, value)
	}
	c := &catcher{TB: t}
	c.run(check)
	said := c.said.String()
	t.Log("as is to be expected:\n" + said)
	if !c.failed {
		t.Error("the check passed")
	}
	// A phrase may be broken over lines, and those of a quotation each start with a mark.
	words := strings.Join(strings.Fields(strings.ReplaceAll(said, "\n  >   ", " ")), " ")
	for _, text := range wanted {
		if !strings.Contains(words, text) {
			t.Errorf("the check did not say %q", text)
		}
	}
	return said
}

// HeddleTest skips t unless it runs under heddle test.
func HeddleTest(t testing.TB) {
	t.Helper()
	if native.Hooked() != nil {
		t.Skip("this is unmodified code: run it with heddle test")
	}
}

// A catcher is a test that keeps its failure to itself.
type catcher struct {
	testing.TB
	said   strings.Builder
	failed bool
}

func (c *catcher) run(check func(testing.TB)) {
	defer func() {
		if value := recover(); value != nil && value != c {
			panic(value)
		}
	}()
	check(c)
}

func (c *catcher) Output() io.Writer                 { return &c.said }
func (c *catcher) Fail()                             { c.failed = true }
func (c *catcher) Failed() bool                      { return c.failed }
func (c *catcher) Fatalf(format string, args ...any) { c.Fatal(fmt.Sprintf(format, args...)) }

func (c *catcher) Fatal(args ...any) {
	c.failed = true
	fmt.Fprintln(&c.said, args...)
	panic(c)
}
