package harness

import (
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/harness/settings"
)

func TestBudget(t *testing.T) {
	t.Setenv("HEDDLE_RUNS", "")
	t.Setenv("HEDDLE_TIME", "")
	type values = settings.Values
	now := time.Now()
	for _, c := range []struct {
		flags, options values
		short          bool
		left           time.Duration
		want           Budget
	}{
		{want: Budget{10_000, 3 * time.Second}},
		{flags: values{"runs": "5"}, want: Budget{Runs: 5}},
		{flags: values{"time": "1m"}, want: Budget{Time: time.Minute}},
		{flags: values{"time": "1m"}, options: values{"runs": "5"}, want: Budget{5, time.Minute}},
		{flags: values{"runs": "0"}, options: values{"runs": "5"}, want: Budget{Time: 3 * time.Second}},
		{flags: values{"runs": "0", "time": "0"}},
		{short: true, want: Budget{1000, 300 * time.Millisecond}},
		{short: true, options: values{"runs": "5"}, want: Budget{Runs: 1}},
		{short: true, flags: values{"runs": "500"}, want: Budget{Runs: 500}},
		{left: 4 * time.Second, flags: values{"runs": "5"}, want: Budget{5, 3 * time.Second}},
		{left: time.Hour, flags: values{"time": "2h"}, want: Budget{Time: 59 * time.Minute}},
		{left: -time.Second, want: Budget{10_000, 1}},
	} {
		s, err := settings.Resolve(c.flags, c.options)
		if err != nil {
			t.Fatal(err)
		}
		check := Check{Settings: s, Short: c.short}
		if c.left != 0 {
			check.Deadline = now.Add(c.left)
		}
		if got, _ := check.budget(now); got != c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}
