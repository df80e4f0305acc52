package checks

import (
	"testing"

	bodycheck "github.com/heddle-go/heddle/internal/check/body"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/sched"
)

// Explore runs body under many schedules. It finds failed assertions, panics,
// deadlocks, livelocks and leaked goroutines.
//
// The body must make afresh all that it changes, start its goroutines with
// [sched.Go], and report to the t that it is given, which any of them may use.
// Only the log of the failing schedule is shown.
func Explore(t testing.TB, body func(t testing.TB, s sched.Scheduler), options ...Option) {
	t.Helper()
	c := begin(t, "Explore", forBodies, options)
	if body == nil {
		c.refuse("the body is nil")
	}
	machine := harness.NewMachine()
	c.search(machine, bodycheck.New(t, body, machine))
}
