package treiber_test

import (
	"fmt"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/examples/treiber"
	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/model"
)

func TestStack(t *testing.T) {
	checks.Object(t, treiber.New[int], checks.Spec(model.Stack()))
}

func TestBrokenIsFound(t *testing.T) {
	expect.Failure(t, func(t testing.TB) {
		checks.Object(t, treiber.NewBroken[int], checks.Spec(model.Stack()))
	}, "not linearizable")
}

// The calls that show the ABA problem, as a regression test.
func TestABA(t *testing.T) {
	push, pop := func(v int) history.Call { return checks.Call("Push", v) }, checks.Call("Pop")
	scenario := []checks.Option{
		checks.Before(push(1), push(2)),
		checks.Goroutine(pop),
		checks.Goroutine(pop, pop, push(3)),
		checks.After(pop),
	}
	checks.Object(t, treiber.New[int], scenario...)
	expect.Failure(t, func(t testing.TB) { checks.Object(t, treiber.NewBroken[int], scenario...) }, "not linearizable")
}

func Example() {
	stack := treiber.New[string](nil)
	stack.Push("a")
	stack.Push("b")
	fmt.Println(stack.Pop())
	// Output: b true
}

func FuzzStack(f *testing.F) {
	checks.Object(f, treiber.New[int], checks.Spec(model.Stack()))
}
