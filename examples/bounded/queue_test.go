package bounded_test

import (
	"fmt"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/examples/bounded"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

func TestQueue(t *testing.T) {
	newQueue := func(s sched.Scheduler) *bounded.Queue[int] { return bounded.New[int](s, 2) }
	checks.Object(t, newQueue, checks.Spec(model.Queue(2)))
}

func TestBrokenIsFound(t *testing.T) {
	newQueue := func(s sched.Scheduler) bounded.Broken[int] { return bounded.NewBroken[int](s, 2) }
	expect.Failure(t, func(t testing.TB) { checks.Object(t, newQueue, checks.Spec(model.Queue(2))) }, "deadlock")
}

func Example() {
	queue := bounded.New[string](nil, 1)
	go queue.Enqueue("a")
	fmt.Println(queue.Take())
	// Output: a
}
