package hooked

import (
	"io"
	"os"
	"runtime"
	"runtime/metrics"
	"runtime/pprof"
	"strings"
	"testing"
	"unique"
	"weak"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/gotest"
)

// runOnce runs the default schedule of body.
func runOnce(t *testing.T, body func()) *engine.Run {
	r := new(engine.Run)
	r.Begin(engine.Config{})
	machine(t).Execute(r, body)
	return r
}

func readMetric(name string) { metrics.Read([]metrics.Sample{{Name: name}}) }

func TestWhatIsUncontrolledIsNamed(t *testing.T) {
	gotest.TakeOver()
	info, err := os.Stat(".")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		want string
		body func()
	}{
		{"real file times", func() { info.ModTime() }},
		{"ReadMemStats", func() { runtime.ReadMemStats(new(runtime.MemStats)) }},
		{"allocations with runtime/metrics", func() { readMetric("/gc/heap/allocs:objects") }},
		{"metrics of the runtime", func() { readMetric("/sched/goroutines:goroutines") }},
		{"finalizer", func() { runtime.SetFinalizer(new([4]int), func(*[4]int) {}) }},
		{"cleanup", func() { runtime.AddCleanup(new([4]int), func(int) {}, 0) }},
		{"weak pointer", func() { weak.Make(new([4]int)) }},
		{"heap profile", func() { runtime.MemProfile(nil, false) }},
		{"goroutine profile", func() { pprof.Lookup("goroutine").WriteTo(io.Discard, 1) }},
		{"GOMAXPROCS", func() { defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)); runtime.Gosched() }},
		{"real file times", func() { info.ModTime(); weak.Make(new([4]int)) }},
	} {
		r := runOnce(t, c.body)
		why := r.Uncontrolled
		if outcome(r) != "" || why == nil || !strings.Contains(why.Reason, c.want) || !strings.HasSuffix(why.File, "uncontrolled_test.go") {
			t.Errorf("%s: the run ends in %q, and names %v", c.want, outcome(r), why)
		}
	}
}

func TestTheLibrarysOwnUsesAreNotNamed(t *testing.T) {
	gotest.TakeOver()
	r := runOnce(t, func() {
		info, err := os.Stat(".")
		check(err == nil && info.IsDir())
		_, err = os.ReadDir(".")
		check(err == nil)
		unique.Make(t.Name())
		if runtime.GOOS == "linux" {
			for _, name := range []string{"/proc/self/status", "/proc/self/mounts", "/proc/meminfo"} {
				text, err := os.ReadFile(name)
				check(err == nil && len(text) > 0)
			}
		}
	})
	if outcome(r) != "" || r.Uncontrolled != nil {
		t.Errorf("the run ends in %q, and names %v", outcome(r), r.Uncontrolled)
	}
}

func TestADifferenceOfAllocationsIsAbandoned(t *testing.T) {
	gotest.TakeOver()
	for _, read := range []func(){
		func() { runtime.ReadMemStats(new(runtime.MemStats)) },
		func() { readMetric("/gc/heap/allocs:bytes") },
	} {
		if got := outcome(runOnce(t, func() { read(); read() })); !strings.HasPrefix(got, "abandoned: the test counts allocations") {
			t.Errorf("got %q", got)
		}
	}
}
