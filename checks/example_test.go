package checks_test

import (
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/sched"
)

func TestMap(t *testing.T) {
	checks.Map(t, func(s sched.Scheduler) any { return jdk8.New[string, int](impl.WithScheduler(s)) }, checks.Runs(500))
}

func TestCounter(t *testing.T) {
	checks.Explore(t, func(t testing.TB, s sched.Scheduler) {
		var n sched.Int64
		other := sched.Go(s, func() { n.Add(s, 1) })
		n.Add(s, 1)
		other.Join()
		if got := n.Load(s); got != 2 {
			t.Errorf("the count is %d, want 2", got)
		}
	})
}
