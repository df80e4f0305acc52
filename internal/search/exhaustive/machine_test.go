package exhaustive_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/gotest"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/sched"
)

func TestCoroutineMachine(t *testing.T) {
	m := coro.New()
	defer m.Close()
	checkEveryOutcome(t, programs(100, 10_000), spins, func(p program) subject { return p.on(m) })
	checkWorkloads(t, m, "Join", func(n int, f func()) {
		tasks := make([]sched.Task, n)
		for i := range tasks {
			tasks[i] = sched.Go(m, f)
		}
		for _, task := range tasks {
			task.Join()
		}
	})
}

// TestNativeMachine builds this package with heddle test, and runs itself there.
func TestNativeMachine(t *testing.T) {
	if native.Hooked() != nil {
		runHooked(t)
		return
	}
	gotest.TakeOver()
	m := native.New(native.Options{Horizon: native.DefaultHorizon})
	build := func(p program) subject { return p.on(m) }
	t.Run("every", func(t *testing.T) { checkEveryOutcome(t, programs(200, 10_000), libraries, build) })
	t.Run("sampled", func(t *testing.T) { checkSampledOutcomes(t, programs(20, 3_000), 12, libraries, build) })
	t.Run("parts", func(t *testing.T) { checkParts(t, programs(30, 3_000), 11, libraries, build) })
	for name, parallel := range waitGroups {
		checkWorkloads(t, m, name, parallel)
	}
}

func runHooked(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the standard library")
	}
	binary, out := filepath.Join(t.TempDir(), "hooked.exe"), ""
	for _, words := range [][]string{
		{"go", "run", "../../../cmd/heddle", "test", "-c", "-vet=off", "-o", binary, "."},
		{binary, "-test.run=^" + t.Name() + "$", "-test.v", fmt.Sprint("-programs.from=", *firstSeed)},
	} {
		text, err := exec.CommandContext(t.Context(), words[0], words[1:]...).CombinedOutput()
		if out = string(text); err != nil {
			t.Fatalf("%s: %v\n%s", words, err, out)
		}
	}
	if t.Log(out); !strings.Contains(out, "--- PASS: TestNativeMachine/every") {
		t.Error("the programs were not checked")
	}
}

// waitGroups are the usual ways to run f in n goroutines and wait for them.
var waitGroups = map[string]func(n int, f func()){
	"Go": func(n int, f func()) {
		var wg sync.WaitGroup
		for range n {
			wg.Go(f)
		}
		wg.Wait()
	},
	"Add(n)": func(n int, f func()) {
		var wg sync.WaitGroup
		wg.Add(n)
		for range n {
			go func() { defer wg.Done(); f() }()
		}
		wg.Wait()
	},
}

// checkWorkloads checks that dpor runs W2 and W3 once for each order of their
// conflicting steps, and never in vain.
func checkWorkloads(t *testing.T, m engine.Machine, joinedBy string, parallel func(n int, f func())) {
	s := m.Scheduler()
	w2 := func() {
		var mu sched.Mutex
		n := 0
		parallel(3, func() {
			for range 2 {
				mu.Lock(s)
				n++
				mu.Unlock(s)
			}
		})
	}
	w3 := func() {
		var shared sched.Int64
		parallel(4, func() {
			own := new(sched.Int64)
			own.Store(s, 1)
			own.Store(s, 2)
			shared.Add(s, 1)
		})
	}
	for want, body := range map[int]func(){90: w2, 24: w3} {
		got := explore(func(r *engine.Run) uint64 { m.Execute(r, body); return 0 }, reduced, 1_000)
		if got.runs != want || !got.finished || got.gaps {
			t.Errorf("joined by %s: %d runs, want %d; finished %v, gaps %v", joinedBy, got.runs, want, got.finished, got.gaps)
		}
	}
}
