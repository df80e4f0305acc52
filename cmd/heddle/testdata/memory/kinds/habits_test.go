package kinds

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"memory/twin"
)

// habits has the ways in which programs come by their races.
var habits = twin.Programs{
	{"race-loop-variable", loopVariable},
	{"race-captured-error", capturedError},
	{"race-named-result", namedResult},
	{"race-write-under-read-lock", writeUnderReadLock},
	{"race-lock-copied", lockCopied},
	{"race-double-checked", doubleChecked},
	{"race-add-in-the-goroutine", addInTheGoroutine},
	{"race-done-too-early", doneTooEarly},
	{"race-a-sleep-apart", aSleepApart},
	{"race-timers-apart", timersApart},
	{"race-after-func", afterFunc},
	{"race-setting-read-by-a-ticker", settingReadByATicker},
	{"race-after-the-test", afterTheTest},
	{"race-beside-logs", besideLogs},
	{"race-parallel-subtests", parallelSubtests},
	{"race-narrow-window", narrowWindow},
	{"race-after-put", afterPut},
	{"race-spin", spin},
	{"race-many-goroutines", manyGoroutines},
}

func loopVariable(t *testing.T, fixed bool) {
	var wg sync.WaitGroup
	var name string
	for _, name = range []string{"a", "b"} {
		own := name
		wg.Go(func() {
			if !fixed {
				own = name
			}
			twin.Keep(own)
		})
	}
	wg.Wait()
}

func capturedError(t *testing.T, fixed bool) {
	work := func() error { return nil }
	done := make(chan bool)
	err := work()
	go func() { err = work(); close(done) }()
	if fixed {
		<-done
	}
	twin.Keep(err)
	<-done
}

// A call that gives up returns its result while the worker still sets it.
func namedResult(t *testing.T, fixed bool) {
	fetch := func(ctx context.Context) (result int) {
		done := make(chan int, 1)
		go func() {
			if !fixed {
				result = 1
			}
			done <- 1
		}()
		select {
		case n := <-done:
			return n
		case <-ctx.Done():
			return 0
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	go cancel()
	fetch(ctx)
}

func writeUnderReadLock(t *testing.T, fixed bool) {
	var mu sync.RWMutex
	lock, used := mu.RLocker(), map[string]bool{}
	if fixed {
		lock = &mu
	}
	get := func() {
		lock.Lock()
		defer lock.Unlock()
		used["key"] = true
	}
	twin.Together(false, get, get)
}

type table struct {
	mu   sync.Mutex
	rows map[int]int
}

func (t *table) set() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.rows[1] = 1
}

func lockCopied(t *testing.T, fixed bool) {
	a := &table{rows: map[int]int{}}
	b := a
	if !fixed {
		copied := *a
		b = &copied
	}
	twin.Together(false, a.set, b.set)
}

func doubleChecked(t *testing.T, fixed bool) {
	var once sync.Once
	var config *int
	get := func() {
		if fixed || config == nil {
			once.Do(func() { config = new(int) })
		}
		twin.Keep(*config)
	}
	twin.Together(false, get, get)
}

func addInTheGoroutine(t *testing.T, fixed bool) {
	var wg sync.WaitGroup
	result := 0
	if fixed {
		wg.Add(1)
	}
	go func() {
		if !fixed {
			wg.Add(1)
		}
		result = 1
		wg.Done()
	}()
	wg.Wait()
	twin.Keep(result)
}

func doneTooEarly(t *testing.T, fixed bool) {
	var wg sync.WaitGroup
	closed := false
	wg.Add(1)
	go func() {
		if fixed {
			defer wg.Done()
		} else {
			wg.Done()
		}
		closed = true
	}()
	wg.Wait()
	twin.Keep(closed)
}

func aSleepApart(t *testing.T, fixed bool) {
	n, done := 0, make(chan bool)
	go func() { n = 1; close(done) }()
	time.Sleep(time.Minute)
	if fixed {
		<-done
	}
	if n != 1 {
		t.Error("a minute was not enough")
	}
}

func timersApart(t *testing.T, fixed bool) {
	n, done := 0, make(chan bool)
	go func() {
		n = 1
		<-time.After(20 * time.Millisecond)
		close(done)
	}()
	<-time.After(60 * time.Millisecond)
	if fixed {
		<-done
	}
	n = 2
	twin.Keep(n)
}

func afterFunc(t *testing.T, fixed bool) {
	var timer *time.Timer
	var mu sync.Mutex
	done := make(chan bool)
	mu.Lock()
	timer = time.AfterFunc(time.Second, func() {
		if fixed {
			mu.Lock()
		}
		timer.Stop()
		close(done)
	})
	mu.Unlock()
	<-done
}

func settingReadByATicker(t *testing.T, fixed bool) {
	limit := 1
	stop, stopped := make(chan bool), make(chan bool)
	go func() {
		defer close(stopped)
		for ticks := time.Tick(100 * time.Millisecond); ; {
			select {
			case <-ticks:
				twin.Keep(limit)
			case <-stop:
				return
			}
		}
	}()
	time.Sleep(250 * time.Millisecond)
	close(stop)
	if fixed {
		<-stopped
	}
	limit = 2
}

func afterTheTest(t *testing.T, fixed bool) {
	var mu sync.Mutex
	state := map[string]int{}
	for i := range 2 {
		go func() {
			time.Sleep(time.Duration(i) * 50 * time.Millisecond)
			if fixed {
				mu.Lock()
				defer mu.Unlock()
			}
			state["last"] = i
		}()
	}
}

func besideLogs(t *testing.T, fixed bool) {
	last := ""
	note := func() {
		text := fmt.Sprint(1)
		last = text
		twin.Keep(fmt.Sprint(2))
	}
	twin.Together(fixed, note, note)
	t.Log(last)
}

func parallelSubtests(t *testing.T, fixed bool) {
	row := 0
	for i := range 2 {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			if fixed {
				twin.Keep(row)
			} else {
				row = i
			}
		})
	}
	t.Cleanup(func() { row = 0 })
}

// The read is made only if the reader comes between two stores.
func narrowWindow(t *testing.T, fixed bool) {
	var phase atomic.Int32
	data, readable := 0, int32(1)
	if fixed {
		readable = 2
	}
	twin.Together(false, func() {
		phase.Store(1)
		data = 1
		phase.Store(2)
	}, func() {
		if phase.Load() == readable {
			twin.Keep(data)
		}
	})
}

func afterPut(t *testing.T, fixed bool) {
	pool := sync.Pool{New: func() any { return new(int) }}
	use := func() {
		p := pool.Get().(*int)
		*p = 1
		pool.Put(p)
		if !fixed {
			twin.Keep(*p)
		}
	}
	twin.Together(false, use, use)
}

func spin(t *testing.T, fixed bool) {
	var plain bool
	var safe atomic.Bool
	go func() {
		if fixed {
			safe.Store(true)
		} else {
			plain = true
		}
	}()
	for fixed && !safe.Load() || !fixed && !plain {
	}
}

func manyGoroutines(t *testing.T, fixed bool) {
	var wg sync.WaitGroup
	cells := make([]int, 100)
	for i := range cells {
		wg.Go(func() {
			if !fixed {
				i = min(i, 98)
			}
			cells[i] = 1
		})
	}
	wg.Wait()
}
