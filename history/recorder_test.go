package history

import "testing"

func TestRecorderKeepsOrderAndOverlap(t *testing.T) {
	var r Recorder
	r.Record(1, Call{Op: "Outer", Args: []int{1, 2}}, func() Result {
		r.Record(2, Call{Op: "Inner"}, func() Result { return Result{} })
		return Result{Value: 3, OK: true, Text: "x"}
	})
	r.Record(2, Call{Op: "Later"}, func() Result { return Result{} })
	h := r.History().Porcupine()
	inner := h[0]
	outer := h[1]
	later := h[2]
	if outer.Call >= inner.Call || inner.Call >= inner.Return || inner.Return >= outer.Return || outer.Return >= later.Call {
		t.Errorf("the times are out of order: %v", h)
	}
	if got := outer.Input.(Call).String() + outer.Output.(Result).String(); got != `Outer(1, 2)(3, true, "x")` || outer.ClientId != 1 {
		t.Errorf("goroutine %d made %s", outer.ClientId, got)
	}
}
