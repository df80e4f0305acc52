package differential

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// durations are short enough for Heddle to let them end at any step.
var durations = [...]time.Duration{5 * time.Microsecond, 20 * time.Microsecond, 50 * time.Microsecond}

// misuse is the whole outcome of a run in which a WaitGroup panics.
const misuse = "a WaitGroup is reused"

// lockWasBusy is what a thread sees of a TryLock that fails.
const lockWasBusy = "busy"

// A world is one run of a program. The same code runs under Go and under Heddle.
type world struct {
	program
	threads []thread
	joined  sync.WaitGroup
	aborted atomic.Bool // only under Go: see abort

	words    [2]atomic.Int32
	value    atomic.Value
	channels [2]chan int
	mutexes  [2]sync.Mutex
	rw       sync.RWMutex
	holders  [3]int // the last thread to lock each mutex, and rw
	cond     sync.Cond
	signals  int // guarded by the first mutex
	group    sync.WaitGroup
	once     sync.Once
	pool     sync.Pool
	table    sync.Map
	ctx      context.Context // a child of the one that cancel ends
	cancel   context.CancelFunc
	timer    *time.Timer
}

// A thread is a goroutine of a program. Only it writes these fields.
type thread struct {
	*world
	id    int
	pause func() // under Go, what it does between operations; otherwise nil

	seen    []string
	ended   bool
	misused bool
	inOnce  bool
	timed   bool     // a timer will end its wait
	undo    []func() // what lets go of the locks that it holds, and of its rounds
}

func newWorld(p program) *world {
	w := &world{program: p, threads: make([]thread, len(p.threads))}
	for i := range w.threads {
		w.threads[i] = thread{world: w, id: i}
	}
	return w
}

// main is the first thread.
func (w *world) main() {
	before := 0
	if w.counts {
		before = runtime.NumGoroutine()
	}
	w.setUp()
	w.joined.Add(len(w.threads) - 1)
	for i := 1; i < len(w.threads); i++ {
		go func() {
			defer w.threads[i].rest()
			defer w.joined.Done()
			w.threads[i].main()
		}()
	}
	first := &w.threads[0]
	first.main()
	w.joined.Wait()
	if w.counts {
		first.see(runtime.NumGoroutine() > before)
	}
}

func (w *world) setUp() {
	for i := range w.channels {
		w.channels[i] = make(chan int, w.capacity[i])
	}
	w.cond.L = &w.mutexes[0]
	if w.uses("cancel", "Err", "Done", "Done or receive", "context.AfterFunc", "WithTimeout") > 0 {
		parent, cancel := context.WithCancel(context.Background())
		child, cancelChild := context.WithCancel(parent)
		w.ctx, w.cancel = child, func() { cancel(); cancelChild() }
	}
	if w.uses(sharing...) > 0 {
		w.timer = time.NewTimer(durations[0])
	}
}

// outcome is what each thread saw, and whether it is stuck.
func (w *world) outcome() string {
	var parts []string
	for i := range w.threads {
		t := &w.threads[i]
		if t.misused {
			return misuse
		}
		part := strings.Join(t.seen, " ")
		if !t.ended {
			part += " (stuck)"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " | ")
}

func (t *thread) main() {
	t.run(t.program.threads[t.id])
	t.ended = true
}

func (t *thread) see(result any) { t.seen = append(t.seen, fmt.Sprint(result)) }

func (t *thread) rest() {
	if t.pause != nil {
		t.pause()
	}
}

func (t *thread) run(code []instruction) {
	for _, in := range code {
		t.rest()
		t.do(in)
	}
	t.rest()
}

// do follows one instruction. A panic is a result like any other.
func (t *thread) do(in instruction) {
	defer func() {
		if value := recover(); value != nil {
			t.see(value)
			t.misused = t.misused || strings.Contains(fmt.Sprint(value), "WaitGroup")
		}
	}()
	for _, family := range []func(instruction) (any, bool){t.useAtomic, t.useChannel, t.useLock, t.useSync, t.useContext, t.useTime} {
		if result, known := family(in); known {
			t.see(result)
			t.timed = false
			return
		}
	}
	panic("unknown verb " + in.verb)
}

// ok is the result of an operation that has none.
const ok = "ok"

func (t *thread) useAtomic(in instruction) (result any, known bool) {
	switch word, value := &t.words[in.object], int32(in.value); in.verb {
	case "Load":
		return word.Load(), true
	case "Store":
		word.Store(value)
		return ok, true
	case "Add":
		return word.Add(1), true
	case "Swap":
		return word.Swap(value), true
	case "CAS":
		return word.CompareAndSwap(value, value+1), true
	case "Value":
		return t.value.Swap(t.id), true
	}
	return nil, false
}

func (t *thread) useChannel(in instruction) (result any, known bool) {
	switch c := t.channels[in.object]; in.verb {
	case "send":
		c <- t.id + 1
	case "receive":
		return <-c, true
	case "close":
		close(c)
	case "len":
		return len(c), true
	case "try send":
		select {
		case c <- t.id + 1:
		default:
			return "full", true
		}
	case "try receive":
		select {
		case v := <-c:
			return v, true
		default:
			return "empty", true
		}
	case "select", "select or default":
		return t.choose(in), true
	default:
		return nil, false
	}
	return ok, true
}

// choose does a select in which the value's number of cases send, and the rest of two receive.
func (t *thread) choose(in instruction) any {
	var to, from [2]chan int
	for i := range 2 {
		c := t.channels[(in.object+i)%2]
		if i < in.value {
			to[i] = c
		} else {
			from[i] = c
		}
	}
	if in.verb == "select" {
		select {
		case to[0] <- t.id + 1:
			return "first"
		case to[1] <- t.id + 1:
			return "second"
		case v := <-from[0]:
			return 10 + v
		case v := <-from[1]:
			return 20 + v
		}
	}
	select {
	case to[0] <- t.id + 1:
		return "first"
	case to[1] <- t.id + 1:
		return "second"
	case v := <-from[0]:
		return 10 + v
	case v := <-from[1]:
		return 20 + v
	default:
		return "default"
	}
}

// holding runs body, and then release, unless abort has done that.
func (t *thread) holding(release func(), body func()) {
	t.undo = append(t.undo, release)
	defer func() {
		if last := len(t.undo) - 1; last >= 0 {
			t.undo = t.undo[:last]
			release()
		}
	}()
	body()
}

func (t *thread) useLock(in instruction) (result any, known bool) {
	mu, holder := &t.mutexes[in.object], &t.holders[in.object]
	got, release, writes := true, mu.Unlock, true
	switch in.verb {
	case "Lock":
		mu.Lock()
	case "TryLock":
		got = mu.TryLock()
	case "RW.Lock":
		t.rw.Lock()
		holder, release = &t.holders[2], t.rw.Unlock
	case "RW.TryLock":
		got = t.rw.TryLock()
		holder, release = &t.holders[2], t.rw.Unlock
	case "RLock":
		t.rw.RLock()
		holder, release, writes = &t.holders[2], t.rw.RUnlock, false
	case "TryRLock":
		got = t.rw.TryRLock()
		holder, release, writes = &t.holders[2], t.rw.RUnlock, false
	default:
		return nil, false
	}
	if !got {
		return lockWasBusy, true
	}
	t.holding(release, func() {
		t.see(*holder)
		if writes {
			*holder = t.id + 1
		}
		t.run(in.body)
	})
	return ok, true
}

func (t *thread) useSync(in instruction) (result any, known bool) {
	switch in.verb {
	case "Cond.Wait":
		t.cond.L.Lock()
		defer t.cond.L.Unlock()
		if t.signals == 0 {
			t.cond.Wait()
		}
		return t.signals, true
	case "Signal", "Broadcast":
		t.cond.L.Lock()
		t.signals++
		t.cond.L.Unlock()
		t.rest()
		map[verb]func(){"Signal": t.cond.Signal, "Broadcast": t.cond.Broadcast}[in.verb]()
	case "round":
		t.group.Add(1)
		t.holding(t.group.Done, func() { t.run(in.body) })
	case "Wait":
		t.group.Wait()
	case "Once":
		if t.inOnce {
			return "nested", true // nothing could end that wait, not even abort
		}
		t.once.Do(func() {
			t.inOnce = true
			defer func() { t.inOnce = false }()
			t.see("first")
			t.run(in.body)
		})
	case "Put":
		t.pool.Put(10*t.id + len(t.seen)) //nolint:staticcheck // what it allocates does not matter
	case "Get":
		return t.pool.Get(), true
	case "LoadOrStore":
		result, _ = t.table.LoadOrStore(in.object, t.id)
		return result, true
	case "LoadAndDelete":
		result, _ = t.table.LoadAndDelete(in.object)
		return result, true
	default:
		return nil, false
	}
	return ok, true
}

func (t *thread) useContext(in instruction) (result any, known bool) {
	switch in.verb {
	case "cancel":
		t.cancel()
	case "Err":
		return t.ctx.Err(), true
	case "Done":
		<-t.ctx.Done()
		return t.ctx.Err(), true
	case "Done or receive":
		select {
		case <-t.ctx.Done():
		case v := <-t.channels[in.object]:
			return v, true
		}
	case "context.AfterFunc":
		stop := context.AfterFunc(t.ctx, func() { t.words[0].Add(1) })
		t.run(in.body)
		return stop(), true
	case "WithTimeout":
		t.timed = true
		ctx, cancel := context.WithTimeout(t.ctx, durations[in.value])
		defer cancel()
		<-ctx.Done()
		return ctx.Err(), true
	default:
		return nil, false
	}
	return ok, true
}

func (t *thread) useTime(in instruction) (result any, known bool) {
	t.timed = slices.Contains([]verb{"Sleep", "After or receive", "tick"}, in.verb)
	switch d := durations[in.value]; in.verb {
	case "Sleep":
		time.Sleep(d)
	case "After or receive":
		select {
		case <-time.After(d):
		case v := <-t.channels[in.object]:
			return v, true
		}
	case "AfterFunc":
		timer := time.AfterFunc(d, func() { t.words[0].Add(1) })
		t.run(in.body)
		return timer.Stop(), true
	case "tick":
		ticker := time.NewTicker(d)
		<-ticker.C
		ticker.Stop()
	case "Stop":
		return t.timer.Stop(), true
	case "Reset":
		return t.timer.Reset(d), true
	case "poll timer":
		select {
		case <-t.timer.C:
		default:
			return "not yet", true
		}
	default:
		return nil, false
	}
	return ok, true
}
