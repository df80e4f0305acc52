package testing

import (
	"context"
	"runtime"
)

// heddleInBubble is the hooks of the T that synctest.Test makes. That T has its
// own context and cleanups, and leaves the rest to the test that it is part of.
type heddleInBubble struct {
	heddleHooks
	ctx context.Context
}

func (b heddleInBubble) Context() context.Context { return b.ctx }

// Fail does nothing, since the failure goes on to the parent.
func (heddleInBubble) Fail() {}

func (heddleInBubble) Parallel() { panic("testing: t.Parallel called inside synctest bubble") }

func (heddleInBubble) Run(*T, func(*T)) bool { panic("testing: t.Run called inside synctest bubble") }

// heddleBubble calls f as synctest.Test does, and reports whether it passed.
func (t *T) heddleBubble(f func(*T)) bool {
	inner := t.heddleNew(&t.common, t.name)
	var callers [maxStackLen]uintptr
	inner.isSynctest, inner.creator = true, callers[:runtime.Callers(3, callers[:])]
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer inner.HeddleCleanUp()
		defer cancel()
		inner.HeddleCall(heddleInBubble{t.heddle, ctx}, f)
	}()
	<-ended
	if t.finished { // f called FailNow or SkipNow on t
		runtime.Goexit()
	}
	return !inner.failed
}
