package gotest

import (
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

func TestEachSubtestOfATrialHasTheWholeTime(t *testing.T) {
	var r engine.Run
	var now time.Time
	expired := expiresAfter(&r, 2*time.Second, func() time.Time { return now })
	for i, c := range []struct {
		newSubtest, quiet, want bool
		steps                   int
	}{
		{}, {newSubtest: true}, {}, {newSubtest: true}, {},
		{quiet: true, steps: 2_000_000}, {want: true}, {quiet: true, want: true},
	} {
		now = now.Add(4 * time.Second)
		r.Steps += 1 + c.steps
		if c.newSubtest {
			r.Renew()
		}
		if got := expired(c.quiet); got != c.want {
			t.Errorf("question %d: expired is %t, want %t", i, got, c.want)
		}
	}
}
