package engine

import "github.com/heddle-go/heddle/internal/engine/op"

// Global says that what the step in progress does depends on more than its
// objects, such as on which goroutines can run. A reduced search then tries it
// before and after every other step.
func (r *Run) Global() {
	if r.globalAt == r.Steps {
		return
	}
	r.globalAt = r.Steps
	for i := len(r.Events) - 1; i >= 0 && r.Events[i].Step == r.Steps; i-- {
		if e := &r.Events[i]; !e.Beside {
			e.Global = true
		}
	}
}

// Awaits returns the condition of g's pending step, which is zero if it has none.
func (g *G) Awaits() op.Condition { return g.cond }

// awaitable returns the word of object, if o is an operation on a lock, a
// parker, a condition or a group.
func (r *Run) awaitable(o op.Op, object int32) uint32 {
	if o < op.Lock || o > op.Once || o == op.Acquire || o == op.Release || object == 0 {
		return 0
	}
	return *(*uint32)(r.objects.all[object].addr)
}
