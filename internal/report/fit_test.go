package report_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/report/timeline"
	"github.com/heddle-go/heddle/sched"
)

// below calls f under so many more frames.
func below(depth int, f func()) {
	if depth == 0 {
		f()
		return
	}
	below(depth-1, f)
}

// crowd is a program of many goroutines, which all come to one bad end.
type crowd struct {
	end     string
	depths  []int // of each goroutine's stack
	locks   int   // how many each holds
	message string
}

func (c crowd) run(s sched.Scheduler, fail func(string)) {
	var sumOfAllThatTheGoroutinesAdded sched.Int64
	neighbours := make([]sched.Mutex, len(c.depths))
	parallel(s, len(c.depths), func(i int) {
		below(c.depths[i], func() {
			neighbours[i].Lock(s)
			sum := sumOfAllThatTheGoroutinesAdded.Load(s)
			for range c.locks {
				new(sched.Mutex).Lock(s)
			}
			sumOfAllThatTheGoroutinesAdded.Store(s, sum+1)
			switch last := i == len(c.depths)-1; {
			case c.end == "cycle":
				neighbours[(i+1)%len(neighbours)].Lock(s)
			case c.end == "park":
				new(sched.Parker).Park(s)
			case c.end == "panic" && last:
				panic(c.message)
			}
		})
	})
	fail(c.message)
}

// lines draws text whose first and last words are known.
func lines(t *rapid.T, name string) string {
	var b strings.Builder
	for range rapid.SampledFrom([]int{0, 1, 8, 30, 200}).Draw(t, name+" lines") {
		b.WriteString(strings.Repeat("\t", rapid.IntRange(0, 3).Draw(t, "tabs")))
		b.WriteString(strings.Repeat("word ", rapid.SampledFrom([]int{0, 3, 20, 300}).Draw(t, "words")) + "\n")
	}
	return "first-of-" + name + "\n" + b.String() + "last-of-" + name
}

func TestAnyReportFitsAndKeepsItsCause(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		c := crowd{
			end:     rapid.SampledFrom([]string{"cycle", "park", "panic", "assertion"}).Draw(rt, "end"),
			depths:  rapid.SliceOfN(rapid.IntRange(0, 16), 2, 16).Draw(rt, "depths"),
			locks:   rapid.IntRange(0, 6).Draw(rt, "locks"),
			message: lines(rt, "message"),
		}
		preempted := rapid.IntRange(0, len(c.depths)).Draw(rt, "preempted")
		r := failure{body: c.run, schedule: each(preempted, 3)}.report(t)
		r.Test += strings.Repeat("/subtest", rapid.IntRange(0, 8).Draw(rt, "subtests"))
		r.Log = lines(rt, "log")
		r.Saved, r.Page = "a file", "a page"
		for i := range rapid.IntRange(0, 12).Draw(rt, "notes") {
			r.Result.Notes = append(r.Result.Notes, strings.Repeat(fmt.Sprint("note ", i, " "), 30))
		}

		got := r.Text(false)
		checkShape(rt, got)
		if n := strings.Count(got, "\n") + 1; n > 58 {
			rt.Errorf("the report has %d lines", n)
		}
		wanted := []string{"heddle: " + r.Title(), "Found (", "Replay: go test", "Page: a page"}
		if c.end == "panic" || c.end == "assertion" {
			wanted = append(wanted, "first-of-message", "last-of-message")
		}
		for _, remark := range r.Timeline().Remarks {
			if remark.Form == timeline.Sentence {
				wanted = append(wanted, remark.Text)
			} else { // its place may stand in the middle of its words
				wanted = append(wanted, strings.Join(strings.Fields(remark.Text)[:2], " "))
			}
		}
		for _, want := range wanted {
			if !strings.Contains(strings.Join(strings.Fields(got), " "), want) {
				rt.Errorf("the report lacks %q", want)
			}
		}
		if rt.Failed() {
			rt.Log("\n" + got)
		}
	})
}
