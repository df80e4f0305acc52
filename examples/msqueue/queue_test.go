package msqueue_test

import (
	"fmt"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/examples/msqueue"
	"github.com/heddle-go/heddle/internal/dev/expect"
)

// With no spec, the queue is compared with itself in one goroutine.
func TestQueue(t *testing.T) {
	checks.Object(t, msqueue.New[string])
}

func TestBrokenIsFound(t *testing.T) {
	expect.Failure(t, func(t testing.TB) { checks.Object(t, msqueue.NewBroken[string]) }, "not linearizable")
}

func Example() {
	queue := msqueue.New[string](nil)
	queue.Enqueue("a")
	queue.Enqueue("b")
	fmt.Println(queue.Dequeue())
	// Output: a true
}
