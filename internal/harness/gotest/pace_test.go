package gotest

import (
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/harness"
)

// spend returns the default time of each search, if every test uses all that it gets.
func spend(p *pace, now *time.Time, tests int) (times []time.Duration) {
	for range tests {
		given := p.next(func() int { return tests }, *now).budget(1).Time
		*now, times = now.Add(given), append(times, given)
	}
	return times
}

func TestPaceKeepsAPackageQuick(t *testing.T) {
	for _, tests := range []int{1, 15, 40, 300, 2000} {
		var p pace
		var now time.Time
		for range 2 { // as under -count=2
			start := now
			times := spend(&p, &now, tests)
			if took, most := now.Sub(start), packageTime+time.Duration(tests)*leastTime; took > most {
				t.Errorf("%d tests take %v, want at most %v", tests, took, most)
			}
			for i, given := range times {
				if given < leastTime || tests <= 15 && given != harness.DefaultBudget().Time {
					t.Fatalf("test %d of %d gets %v", i, tests, given)
				}
			}
		}
	}
}

func TestEveryTestHasItsTurnBeforeTheTimeout(t *testing.T) {
	for _, tests := range []int{1, 10, 5000} {
		now := time.Now()
		end := now.Add(10 * time.Minute)
		for i := range tests {
			until := allowance{following: tests - 1 - i}.deadline(now, end, 1)
			if until.Sub(now) < leastTime || until.After(end) {
				t.Fatalf("test %d of %d gets %v of %v", i, tests, until.Sub(now), end.Sub(now))
			}
			now = until
		}
	}
}

func TestWhatNoBudgetShortensStillFitsTheTimeout(t *testing.T) {
	const timeout = 10 * time.Minute
	for _, c := range []struct {
		tests    int
		overhead time.Duration
	}{{10, 20 * time.Second}, {100, 3 * time.Second}, {1000, 300 * time.Millisecond}} {
		var p pace
		began := time.Now()
		now := began
		for range c.tests {
			allowed := p.next(func() int { return c.tests }, now)
			search := min(allowed.deadline(now, began.Add(timeout), 1).Sub(now), time.Minute)
			p.searched += search
			now = now.Add(search + c.overhead)
		}
		if took := now.Sub(began); took > timeout || took < timeout*3/4 {
			t.Errorf("%d tests with an overhead of %v take %v", c.tests, c.overhead, took)
		}
	}
}

func TestOneSlowTestLeavesTheOthersTime(t *testing.T) {
	var p pace
	began := time.Now()
	tests := func() int { return 50 }
	p.next(tests, began)
	now := began.Add(2 * time.Minute)
	if given := p.next(tests, now).deadline(now, began.Add(10*time.Minute), 1).Sub(now); given < time.Second {
		t.Errorf("the second test gets %v", given)
	}
}
