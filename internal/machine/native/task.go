package native

import (
	"sync"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// A task is a goroutine that is joined in one step, as on package sched.
type task struct {
	done  uint32
	ended sync.WaitGroup // takes no step: it tells the race detector of the join
}

// Go implements engine.Machine.
func (m *Machine) Go(f func()) sched.Task {
	t := new(task)
	Outside(func() { t.ended.Add(1) })
	go t.run(f)
	return t
}

func (t *task) run(f func()) {
	defer func() {
		Outside(t.ended.Done)
		g, on := rt.enter()
		t.done = 1
		g.m.run.Changed(op.Join, unsafe.Pointer(&t.done))
		g.synchronize(op.Release, unsafe.Pointer(&t.done))
		rt.leave(on)
	}()
	f()
}

// Join implements sched.Task.
func (t *task) Join() {
	g, on := rt.enter()
	word, condition := op.Guard(op.Join, unsafe.Pointer(&t.done))
	g.await(op.Join, word, condition)
	rt.leave(on)
	Outside(t.ended.Wait)
}
