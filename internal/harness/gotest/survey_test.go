package gotest

import (
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

func TestEachSubtestOfATrialHasTheWholeTime(t *testing.T) {
	var r engine.Run
	var now time.Time
	expired := expiresAfter(&r, 5*time.Second, func() time.Time { return now })
	for i, c := range []struct {
		newSubtest, quiet, want bool
	}{
		{}, {newSubtest: true}, {}, {newSubtest: true}, {}, {quiet: true}, {want: true},
	} {
		now = now.Add(4 * time.Second)
		r.Steps++
		if c.newSubtest {
			r.Renew()
		}
		if got := expired(c.quiet); got != c.want {
			t.Errorf("question %d: expired is %t, want %t", i, got, c.want)
		}
	}
}
