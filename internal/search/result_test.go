package search_test

import (
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
)

func TestDistrustHidesNoBug(t *testing.T) {
	passed, failed := search.PassedOnce(1, false), search.FailedOnce(engine.Failure{Kind: engine.Panic}, true)
	passed.Distrust(search.Unrepeatable, "why")
	failed.Distrust(search.Unrepeatable, "why")
	if passed.Verdict() != search.Unchecked || passed.Bounds.String() != "" || failed.Verdict() != search.Bug {
		t.Errorf("a pass became %s, and a bug %s", describe(passed), describe(failed))
	}
}

func TestSumHasTheWorstVerdictAndAllTheEffort(t *testing.T) {
	complete, incomplete := search.PassedOnce(5, false), search.PassedOnce(7, false)
	incomplete.DropBounds()
	complete.Digest, incomplete.Digest = 6, 3
	sum := search.Sum([]search.Result{complete, incomplete, search.PassedOnce(1, true)})
	if sum.Verdict() != search.Incomplete || sum.Schedules != 3 || sum.Steps != 13 || sum.Digest != 6^3 {
		t.Errorf("got %+v", sum)
	}
}
