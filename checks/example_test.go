package checks_test

import (
	"bytes"
	"fmt"
	"io"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/sched"
)

func ExampleMap() {
	t := exampleTest{} // in a test, its *testing.T

	checks.Map(t, func(s sched.Scheduler) any {
		return jdk8.New[string, int](impl.WithScheduler(s))
	}, checks.Runs(200))
	// Output: incomplete
}

func ExampleGoroutine() {
	t := exampleTest{} // in a test, its *testing.T

	checks.Map(t, func(s sched.Scheduler) any { return jdk8.New[int, int](impl.WithScheduler(s)) },
		checks.Before(checks.Call("Store", 1, 10)),
		checks.Goroutine(checks.Call("Swap", 1, 20)),
		checks.Goroutine(checks.Call("Load", 1)),
		checks.After(checks.Call("Load", 1)),
	)
	// Output: complete
}

func ExampleExplore() {
	t := exampleTest{} // in a test, its *testing.T

	checks.Explore(t, func(t testing.TB, s sched.Scheduler) {
		var n sched.Int64
		other := sched.Go(s, func() { n.Add(s, 1) })
		n.Add(s, 1)
		other.Join()
		if got := n.Load(s); got != 2 {
			t.Errorf("the count is %d, want 2", got)
		}
	})
	// Output: complete
}

// exampleTest stands in for a test, and prints only the verdict.
type exampleTest struct{ testing.TB }

func (exampleTest) Name() string        { return "Example" }
func (exampleTest) Helper()             {}
func (exampleTest) Cleanup(func())      {}
func (exampleTest) Failed() bool        { return false }
func (exampleTest) Fail()               { fmt.Println("FAIL") }
func (t exampleTest) Output() io.Writer { return t }

func (exampleTest) Write(text []byte) (int, error) {
	if rest, ok := bytes.CutPrefix(text, []byte("heddle: ")); ok {
		verdict, _, _ := bytes.Cut(rest, []byte(":"))
		fmt.Printf("%s\n", verdict)
	}
	return len(text), nil
}
