package checks_test

import (
	"sync"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/sched"
)

func TestGoTestSkipsWhatNeedsHooks(t *testing.T) {
	if native.Hooked() == nil {
		t.Skip("this is for plain go test")
	}
	t.Setenv("HEDDLE_STRICT", "")
	for name, check := range map[string]func(*testing.T){
		"map":  func(t *testing.T) { checks.Map(t, func(sched.Scheduler) *sync.Map { return new(sync.Map) }) },
		"body": func(t *testing.T) { checks.Explore(t, func(testing.TB, sched.Scheduler) { new(sync.Map).Clear() }) },
	} {
		t.Run(name, func(t *testing.T) {
			check(t)
			t.Error("the check was not skipped")
		})
	}
}
