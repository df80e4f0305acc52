package search_test

import (
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/sched"
)

func TestGuidedFindsLeaksAsASearchDoes(t *testing.T) {
	for _, c := range []struct {
		leaks                    search.Leaks
		endsInWarmUp, ends, want bool
	}{
		{search.LeaksAuto, true, false, true},
		{search.LeaksAuto, false, true, true},
		{search.LeaksAuto, true, true, false},
		{search.LeaksAuto, false, false, false},
		{search.LeaksAll, false, false, true},
		{search.LeaksOff, true, false, false},
	} {
		m, ends := coro.New(), c.endsInWarmUp
		guided := search.NewGuided(program{m, func(s sched.Scheduler, _ func(bool, string)) {
			var p sched.Parker
			sched.Go(s, func() { p.Park(s) })
			if ends {
				p.Unpark(s)
			}
		}}, search.Config{Leaks: c.leaks})
		for group := range 2 {
			if err := guided.Begin(nil); err != nil {
				t.Fatal(err)
			}
			ends = c.ends
			if _, found := guided.Try(engine.Config{}); (found != nil && found.Kind == engine.Leak) != c.want {
				t.Errorf("%+v: group %d found %+v", c, group, found)
			}
		}
		m.Close()
	}
}
