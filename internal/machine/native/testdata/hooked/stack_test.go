package hooked

import (
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/harness/gotest"
)

// callersOfCaller names the functions below the one that calls it, as Callers and as Caller give them.
func callersOfCaller() (names, oneByOne []string) {
	pcs := make([]uintptr, 200)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(3, pcs)])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		names = append(names, f.Function)
	}
	for skip := 2; ; skip++ {
		pc, _, _, ok := runtime.Caller(skip)
		if !ok {
			return names, oneByOne
		}
		oneByOne = append(oneByOne, runtime.FuncForPC(pc).Name())
	}
}

func wantCallers(t *testing.T, want ...string) func(names, oneByOne []string) {
	return func(names, oneByOne []string) {
		if len(names) < len(want) || !slices.Equal(names[len(names)-len(want):], want) || len(oneByOne) != len(names) {
			t.Errorf("Callers gives %v and Caller %v, want them to end in %v", names, oneByOne, want)
		}
		if all := strings.Join(names, " "); strings.Contains(all, "gotest.") || strings.Contains(all, "native.") || strings.Contains(all, ".heddle") {
			t.Errorf("Heddle's frames show: %s", all)
		}
	}
}

func atDepth(depth int, f func()) {
	if depth == 0 {
		f()
		return
	}
	atDepth(depth-1, f)
}

// This test and the next run under the harness, as a user's do.
func TestCallers(t *testing.T) {
	inTest := wantCallers(t, "testing.tRunner", "runtime.goexit")
	inTest(callersOfCaller())
	atDepth(100, func() { inTest(callersOfCaller()) })
	t.Run("subtest", func(*testing.T) { inTest(callersOfCaller()) })
	done := make(chan int)
	go func() {
		defer close(done)
		wantCallers(t, "runtime.goexit")(callersOfCaller())
		new(sync.Once).Do(func() {
			if names, _ := callersOfCaller(); !slices.Equal(names[:2], []string{"sync.(*Once).doSlow", "sync.(*Once).Do"}) {
				t.Errorf("below the function of a Once: %v", names)
			}
		})
	}()
	<-done
}

func dumpAll() string {
	dump := make([]byte, 1<<16)
	return string(dump[:runtime.Stack(dump, true)])
}

func TestDumpInASubtest(t *testing.T) {
	t.Run("subtest", func(t *testing.T) {
		dump := dumpAll()
		parent := regexp.MustCompile(`\[chan receive\]:\ntesting\.\(\*T\)\.Run\(`)
		if !parent.MatchString(dump) || strings.Count(dump, "created by testing.(*T).Run") != 2 || strings.Contains(dump, "gotest.") || strings.Contains(dump, "native.") {
			t.Error(dump)
		}
	})
}

func receiveForEver(c chan int) { <-c }

// waitInEveryWay starts a goroutine for each way to wait, and returns what lets them end.
func waitInEveryWay() (release func()) {
	var mu sync.Mutex
	var written, read sync.RWMutex
	var wg sync.WaitGroup
	cond := sync.NewCond(new(sync.Mutex))
	c, full := make(chan int), make(chan int)
	mu.Lock()
	written.Lock()
	read.RLock()
	wg.Add(1)
	go receiveForEver(c)
	go func() { full <- 1 }()
	go func() {
		select {
		case <-c:
		case <-make(chan int):
		}
	}()
	go func() { mu.Lock() }()
	go func() { written.RLock() }()
	go func() { read.Lock() }()
	go func() { wg.Wait() }()
	go func() { cond.L.Lock(); cond.Wait() }()
	go func() { time.Sleep(300 * ms) }()
	return func() {
		close(c)
		<-full
		mu.Unlock()
		written.Unlock()
		read.RUnlock()
		wg.Done()
		cond.Signal()
		time.Sleep(300 * ms)
	}
}

// waits lists the state and the top function of each goroutine that waitInEveryWay starts.
func waits() (all []string) {
	release := waitInEveryWay()
	defer release()
	time.Sleep(100 * ms)
	head := regexp.MustCompile(`^goroutine \d+ (\[.*\]):\n(.*)\(`)
	for g := range strings.SplitSeq(dumpAll(), "\n\n") {
		if strings.Contains(g, "hooked.waitInEveryWay in goroutine") {
			all = append(all, strings.Join(head.FindStringSubmatch(g)[1:], " "))
		}
	}
	slices.Sort(all)
	return all
}

func TestWaitStatesAreThoseOfAnOrdinaryRun(t *testing.T) {
	gotest.TakeOver()
	want := waits()
	var got []string
	if found := explore(t, 3, func() { got = waits() }); found != "" || len(want) != 9 || !slices.Equal(got, want) {
		t.Errorf("%s\ngot  %q\nwant %q", found, got, want)
	}
}

func TestAGoroutineIsDumpedBeforeItStarts(t *testing.T) {
	gotest.TakeOver()
	var dump string
	runOnce(t, func() {
		go func() {}()
		dump = dumpAll()
	})
	if !regexp.MustCompile(`\[runnable\]:\n.*TestAGoroutineIsDumpedBeforeItStarts`).MatchString(dump) {
		t.Error(dump)
	}
}
