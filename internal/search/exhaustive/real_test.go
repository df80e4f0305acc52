package exhaustive_test

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// world runs a generated program on a real machine, so that the footprints are
// the machine's own. With a nil scheduler, package sched is sync and sync/atomic.
type world struct {
	program
	memory
	machine engine.Machine
	s       sched.Scheduler
	r       *engine.Run
	failed  int

	tasks   [4]sched.Task
	words   [instances]sched.Int32
	mutexes [rw]sched.Mutex
	shared  sched.RWMutex
	parkers [instances]sched.Parker
	cond    sched.Cond

	// The rest is only for the native machine.
	realCond sync.Cond
	group    sync.WaitGroup
	onces    [instances]sync.Once
	channels [instances]chan int
	timer    *time.Timer
	start    time.Time
	pool     sync.Pool
	value    atomic.Value
	ctx      context.Context
	cancel   context.CancelFunc
}

// on returns p as a subject that machine runs.
func (p program) on(machine engine.Machine) subject {
	return func(r *engine.Run) uint64 {
		w := &world{program: p, machine: machine, s: machine.Scheduler(), r: r, failed: -1}
		machine.Execute(r, func() {
			w.setUp()
			w.run(0, len(w.code[0]))
		})
		for i := range w.words {
			w.atomics[i] = *(*uint32)(unsafe.Pointer(&w.words[i]))
		}
		return w.outcome(r, w.failed)
	}
}

func (p program) uses(ops ...op.Op) bool {
	return slices.ContainsFunc(slices.Concat(p.code...), func(in instruction) bool { return slices.Contains(ops, in.op) })
}

// durations are two that are near, and one that is far.
var durations = [...]time.Duration{time.Millisecond, 2 * time.Millisecond, 300 * time.Millisecond}

func (w *world) setUp() {
	if w.s != nil {
		return
	}
	w.realCond.L = locker{&w.mutexes[0]}
	for i := range w.channels {
		w.channels[i] = make(chan int, w.capacity[i])
	}
	if w.uses(op.GroupAdd, op.GroupDone, op.GroupWait) {
		w.group.Add(w.adds)
	}
	if w.uses(op.TimerSet, op.TimerStop, op.TimerFire) {
		w.timer = time.NewTimer(durations[w.adds])
	}
	if w.uses(op.Now) {
		w.start = time.Now()
	}
	if w.uses(cancel, cancelled) {
		w.ctx, w.cancel = context.WithCancel(context.Background())
	}
}

type locker struct{ *sched.Mutex }

func (l locker) Lock()   { l.Mutex.Lock(nil) }
func (l locker) Unlock() { l.Mutex.Unlock(nil) }

// run follows the code of thread i up to end.
func (w *world) run(i, end int) {
	for t := &w.threads[i]; t.pc < end; {
		in := &w.code[i][t.pc]
		switch t.pc++; in.op {
		case op.Spawn:
			w.tasks[in.object] = sched.Go(w.s, func() { w.run(in.object, len(w.code[in.object])) })
		case op.Join:
			w.tasks[in.object].Join()
		case op.Invoke:
			w.machine.Invoke(in.object, in.value == 1)
		case op.Return:
			w.machine.Return(in.object)
		case op.Yield:
			w.usePlain(t)
			sched.Yield(w.s)
			w.usePlain(t)
		case op.Load, op.Store, op.Swap, op.CAS, op.Add:
			w.atomic(t, in)
		case op.Lock, op.TryLock, op.Unlock, op.RLock, op.TryRLock, op.RUnlock:
			w.lock(t, in)
		case op.Park, op.Unpark, op.CondEnter, op.Signal, op.Broadcast, op.GroupAdd, op.GroupDone, op.GroupWait:
			w.signal(t, in)
		case op.Once:
			ran := false
			w.onces[in.object].Do(func() { ran = true; w.run(i, t.pc+in.skip) })
			t.attempt(in, ran)
		case op.Send, op.Receive, op.Close, op.Len, op.Select:
			w.communicate(i, in)
		case op.Sleep, op.TimerSet, op.TimerStop, op.TimerFire, op.Now, afterFunc, tick:
			w.clock(i, in)
		case op.Acquire, op.Release, swapValue, cancel, cancelled, census:
			w.library(i, in)
		default:
			if !t.control(in) && w.r.Failure() == nil {
				w.failed = i
				w.machine.Fail(engine.Assertion, "failed")
				sched.Yield(w.s)
			}
		}
	}
}

func (w *world) atomic(t *thread, in *instruction) {
	switch word, value := &w.words[in.object], int32(in.value); in.op {
	case op.Load:
		t.note(int(word.Load(w.s)))
	case op.Store:
		word.Store(w.s, value)
	case op.Swap:
		t.note(int(word.Swap(w.s, value)))
	case op.CAS:
		t.note(number(word.CompareAndSwap(w.s, value, value+1)))
	case op.Add:
		t.note(int(word.Add(w.s, 1)))
	}
}

func (w *world) lock(t *thread, in *instruction) {
	var l interface {
		sched.Locker
		TryLock(sched.Scheduler) bool
	} = &w.shared
	if in.object != rw {
		l = &w.mutexes[in.object]
	}
	ok := true
	switch in.op {
	case op.Unlock:
		l.Unlock(w.s)
		return
	case op.RUnlock:
		w.shared.RUnlock(w.s)
		return
	case op.Lock:
		l.Lock(w.s)
	case op.TryLock:
		ok = l.TryLock(w.s)
	case op.RLock:
		w.shared.RLock(w.s)
	case op.TryRLock:
		ok = w.shared.TryRLock(w.s)
	}
	if t.attempt(in, ok); ok {
		if in.op == op.Lock || in.op == op.TryLock {
			w.guarded[in.object]++
		}
		t.note(w.guarded[in.object])
	}
}

func (w *world) signal(t *thread, in *instruction) {
	wait, signal, broadcast := w.realCond.Wait, w.realCond.Signal, w.realCond.Broadcast
	if w.s != nil {
		wait = func() { w.cond.Wait(w.s, &w.mutexes[0]) }
		signal, broadcast = func() { w.cond.Signal(w.s) }, func() { w.cond.Broadcast(w.s) }
	}
	switch in.op {
	case op.Park:
		w.parkers[in.object].Park(w.s)
	case op.Unpark:
		w.parkers[in.object].Unpark(w.s)
	case op.CondEnter:
		wait()
		t.pc += 3 // the unlock, the wait and the lock that it has just done
		w.guarded[0]++
		t.note(w.guarded[0])
	case op.Signal:
		signal()
	case op.Broadcast:
		broadcast()
	case op.GroupAdd:
		w.group.Add(1)
	case op.GroupDone:
		w.group.Done()
	case op.GroupWait:
		w.group.Wait()
	}
}

func (w *world) communicate(i int, in *instruction) {
	switch t, c := &w.threads[i], w.channels[in.object]; in.op {
	case op.Send:
		c <- i + 1
	case op.Receive:
		t.note(<-c)
	case op.Close:
		close(c)
	case op.Len:
		t.note(len(c))
	case op.Select:
		t.note(w.choose(i, in))
	}
}

// choose does a select of two cases, and returns a number for what happened.
func (w *world) choose(i int, in *instruction) int {
	var to, from [2]chan int
	for n, k := range in.cases {
		if k.send {
			to[n] = w.channels[k.channel]
		} else {
			from[n] = w.channels[k.channel]
		}
	}
	if in.value == 1 && in.cases[0] == in.cases[1] {
		// The compiler turns one case and a default into another call of the runtime.
		return try(to[0], from[0], i+1)
	}
	if in.value == 1 {
		select {
		case to[0] <- i + 1:
			return 8
		case to[1] <- i + 1:
			return 16
		case v := <-from[0]:
			return 24 + v
		case v := <-from[1]:
			return 32 + v
		default:
			return 0
		}
	}
	select {
	case to[0] <- i + 1:
		return 8
	case to[1] <- i + 1:
		return 16
	case v := <-from[0]:
		return 24 + v
	case v := <-from[1]:
		return 32 + v
	}
}

// try sends or receives, on the channel that is not nil, unless it would have to wait.
func try(to, from chan int, value int) int {
	if to != nil {
		select {
		case to <- value:
			return 8
		default:
			return 0
		}
	}
	select {
	case v := <-from:
		return 24 + v
	default:
		return 0
	}
}

func (w *world) clock(i int, in *instruction) {
	switch t, d := &w.threads[i], durations[in.value]; in.op {
	case op.Sleep:
		time.Sleep(d)
	case op.TimerSet:
		t.note(number(w.timer.Reset(d)))
	case op.TimerStop:
		t.note(number(w.timer.Stop()))
	case op.TimerFire:
		select {
		case <-w.timer.C:
			t.note(-1)
		case v := <-w.channels[in.object]:
			t.note(v)
		}
	case op.Now:
		t.note(int(time.Since(w.start)))
	case afterFunc:
		timer := time.AfterFunc(d, func() { w.words[0].Add(nil, 1) })
		if in.object == 0 {
			t.note(number(timer.Stop()))
		}
	case tick:
		ticker := time.NewTicker(d)
		t.note((<-ticker.C).Nanosecond())
		ticker.Stop()
	}
}

func (w *world) library(i int, in *instruction) {
	switch t := &w.threads[i]; in.op {
	case op.Acquire:
		got, _ := w.pool.Get().(*int)
		t.note(slices.Index([]*int{&w.guarded[0], &w.guarded[1], &w.guarded[2]}, got))
	case op.Release:
		w.pool.Put(&w.guarded[in.value])
	case swapValue:
		old, _ := w.value.Load().(int)
		if in.value > 0 {
			old, _ = w.value.Swap(i + 1).(int)
		}
		t.note(old)
	case cancel:
		w.cancel()
	case cancelled:
		if in.value == 0 {
			<-w.ctx.Done()
		}
		t.note(number(w.ctx.Err() != nil))
	case census:
		t.note(runtime.NumGoroutine())
	}
}
