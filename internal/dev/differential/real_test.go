package differential

import (
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine/stack"
)

// observe runs p under Go's own scheduler, and returns the outcomes that it saw.
func observe(p program, number, runs int) []string {
	outcomes := map[string]bool{}
	for run := range runs {
		w := newWorld(p)
		for i := range w.threads {
			w.threads[i].pause = w.randomPause(rand.New(rand.NewPCG(uint64(number), uint64(run*len(w.threads)+i))))
		}
		ended := make(chan struct{})
		go func() {
			defer close(ended)
			w.main()
		}()
		stuck := !w.await(ended)
		outcomes[w.outcome()] = true
		if outcomes[misuse] {
			break // its threads may be beyond abort, and should not pile up
		}
		if stuck {
			w.abort(ended)
		}
	}
	return slices.Sorted(maps.Keys(outcomes))
}

// randomPause returns a thread's pause, which yields more often in some threads than in others.
func (w *world) randomPause(random *rand.Rand) func() {
	most := 1 << random.IntN(5)
	return func() {
		for range random.IntN(most) {
			runtime.Gosched()
		}
		if w.aborted.Load() {
			runtime.Goexit()
		}
	}
}

// await reports whether ended is closed. It returns false only when the threads are
// stuck for good, which it learns from the runtime and not from a timeout.
func (w *world) await(ended <-chan struct{}) bool {
	for yields := 64; ; yields = min(2*yields, 4096) {
		for range yields {
			if closed(ended) {
				return true
			}
			runtime.Gosched()
		}
		// A thread that a timer wakes after the look has seen a result by the time that it clears its mark.
		before := w.results()
		if atRest() && !w.awaitsTimer() && w.results() == before {
			return closed(ended)
		}
	}
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func (w *world) results() (n int) {
	for i := range w.threads {
		n += len(w.threads[i].seen)
	}
	return n
}

func (w *world) awaitsTimer() bool {
	for i := range w.threads {
		if w.threads[i].timed {
			return true
		}
	}
	return false
}

// atRest reports whether every goroutine but the caller waits on a channel or in package sync.
func atRest() bool {
	return !slices.ContainsFunc(stack.All()[1:], func(g stack.Goroutine) bool {
		return !strings.HasPrefix(g.State, "chan ") && !strings.HasPrefix(g.State, "sync.") && g.State != "select"
	})
}

// abort ends the waits of a world that is stuck, and its threads exit at their next
// pause. Left as they are, they would slow every later look at the goroutines.
func (w *world) abort(ended <-chan struct{}) {
	w.aborted.Store(true)
	var releases []func()
	for i := range w.threads {
		releases = append(releases, w.threads[i].undo...)
		w.threads[i].undo = nil
	}
	for _, c := range w.channels {
		releases = append(releases, func() {
			defer func() { _ = recover() }() // it may be closed already
			close(c)
		})
	}
	if w.cancel != nil {
		w.cancel()
	}
	for _, release := range releases {
		release()
	}
	w.cond.L.Lock()
	w.signals++
	w.cond.L.Unlock()
	w.cond.Broadcast()
	w.await(ended)
}
