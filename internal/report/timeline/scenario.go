package timeline

import (
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Part is one list of a scenario's calls: those before, those after, or those of one goroutine.
type Part struct {
	Title string
	Calls []Call
}

func (t *Timeline) readScenario() {
	s := t.finding.Case.Scenario
	if s == nil {
		return
	}
	caller := map[int32]int32{}
	for _, e := range t.events {
		if e.Op == op.Invoke {
			caller[e.Other] = e.Goroutine
		}
	}
	number := int32(0)
	add := func(title string, goroutine int32, calls []scenario.Call) {
		if id, started := caller[number]; started {
			goroutine = id
		}
		if title == "" {
			title = t.Name(goroutine)
		}
		part := Part{Title: title}
		for _, c := range calls {
			call := t.call(number)
			if int(number) >= len(t.calls) {
				call.Text = c.String() // the program does not describe its calls
			}
			part.Calls = append(part.Calls, call)
			_, started := caller[number]
			if _, known := t.unstarted[goroutine]; !started && !known {
				t.unstarted[goroutine] = number
			}
			number++
		}
		if len(calls) > 0 {
			t.Scenario = append(t.Scenario, part)
		}
	}
	add("before", 0, s.Before)
	for i, calls := range s.Parallel {
		add("", int32(i+1), calls)
	}
	add("after", 0, s.After)
}

// onlySetsUp reports whether a goroutine needs no rows. Either it only ran subtests, or
// it only made the scenario's calls before and after, and each of them returned.
func (t *Timeline) onlySetsUp(goroutine int32) bool {
	if t.Scenario == nil && int(goroutine) < len(t.active) {
		return !t.active[goroutine]
	}
	if goroutine != 0 || t.Scenario == nil || len(t.ends) == 0 || t.failure.Goroutine == 0 {
		return false
	}
	return t.goroutines[0].Done || t.ends[0].Op == op.Join || len(t.ends[0].site.frames) == 0
}
