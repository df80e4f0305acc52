package engine

import "github.com/heddle-go/heddle/internal/engine/op"

// Mark is the start or the end of a recorded call.
type Mark struct {
	Call   int32
	Return bool
}

// Invoke says that the current goroutine is about to make the call with this
// number. The call is stamped when its first step is taken, as an earlier stamp
// would hide violations. If a waitFree call waits or spins, the run fails.
func (r *Run) Invoke(call int, waitFree bool) {
	g := r.current
	g.call, g.waitFree = int32(call), waitFree
	g.effect = unknown
}

// Return says that the current goroutine's call has returned.
func (r *Run) Return(call int) {
	g := r.current
	if g.call >= 0 {
		r.stampCall(g)
	}
	r.Marks = append(r.Marks, Mark{int32(call), true})
	r.note(op.Return, 0, int32(call))
	g.waitFree = false
	if r.solo == g {
		r.solo = nil
		r.planIntervention()
	}
}

func (r *Run) stampCall(g *G) {
	r.Marks = append(r.Marks, Mark{Call: g.call})
	r.note(op.Invoke, 0, g.call)
	g.call = -1
}
