// Package features uses what package testing offers.
package features

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var fromMain string

func TestMain(m *testing.M) {
	fromMain = "set"
	status := m.Run()
	fmt.Println("sequential runs:", sequentialRuns)
	os.Exit(status)
}

// add has two goroutines add one each, and returns the sum.
func add(atomically bool) int32 {
	var n atomic.Int32
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { increment(&n, atomically) })
	}
	wg.Wait()
	return n.Load()
}

func increment(n *atomic.Int32, atomically bool) {
	if atomically {
		n.Add(1)
	} else {
		n.Store(n.Load() + 1)
	}
}

func wantTwo(t *testing.T, n int32) {
	t.Helper()
	if n != 2 {
		t.Fatalf("got %d, want 2", n)
	}
}

var sequentialRuns int

func TestSequential(t *testing.T) {
	t.Parallel()
	sequentialRuns++
	t.Log("logged once")
	fmt.Println("printed once")
	if fromMain != "set" {
		t.Error("TestMain did not run first")
	}
	t.Run("row", func(*testing.T) { sequentialRuns++ })
}

func TestSequentialFailure(t *testing.T) {
	t.Run("wrong", func(t *testing.T) { wantTwo(t, 3) })
	t.Run("panics", func(*testing.T) { panic("plain panic") })
	t.Run("right", func(t *testing.T) { wantTwo(t, 2) })
}

func TestTable(t *testing.T) {
	t.Run("sound", func(t *testing.T) { wantTwo(t, add(true)) })
	t.Run("group", func(t *testing.T) {
		t.Run("racy (a+b)", func(t *testing.T) {
			n := add(false)
			t.Log("logged sum", n)
			fmt.Println("printed sum", n)
			wantTwo(t, n)
		})
	})
	t.Run("stuck", func(*testing.T) { <-make(chan int) })
	t.Run("sound", func(t *testing.T) { wantTwo(t, add(true)) })
	t.Run("plain", func(*testing.T) {})
	t.Run("skipped", func(t *testing.T) { t.Skip("not today") })
}

func TestAlwaysFails(t *testing.T) { wantTwo(t, add(true)+1) }

func parallelIncrements(t *testing.T, atomically bool) {
	var n atomic.Int32
	t.Cleanup(func() { wantTwo(t, n.Load()) })
	for _, name := range []string{"a", "b"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			increment(&n, atomically)
		})
	}
	if n.Load() != 0 {
		t.Error("a parallel subtest ran before its parent returned")
	}
}

func TestParallelRacy(t *testing.T)  { parallelIncrements(t, false) }
func TestParallelSound(t *testing.T) { parallelIncrements(t, true) }

func stages(t *testing.T, atomically bool) {
	var base int32
	t.Run("first", func(*testing.T) { base = 1 })
	t.Run("second", func(t *testing.T) { wantTwo(t, base*add(atomically)) })
}

func TestStagesRacy(t *testing.T)  { stages(t, false) }
func TestStagesSound(t *testing.T) { stages(t, true) }

func TestParentForks(t *testing.T) {
	n := add(false)
	t.Run("judge", func(t *testing.T) { wantTwo(t, n) })
}

func TestFixtures(t *testing.T) {
	if os.Getenv("HABIT") != "" {
		t.Fatal("Setenv outlived its schedule")
	}
	t.Setenv("HABIT", "set")
	t.Chdir(t.TempDir())
	if err := os.Mkdir(filepath.Join(".", "fresh"), 0o777); err != nil {
		t.Fatal(err)
	}
	if deadline, ok := t.Deadline(); !ok || time.Until(deadline) < time.Second {
		t.Errorf("deadline %v, %v", deadline, ok)
	}
	var wg sync.WaitGroup
	order := ""
	t.Cleanup(func() {
		if order != "later" {
			t.Error("cleanups ran in the wrong order")
		}
	})
	t.Cleanup(func() { wg.Wait(); order = "later" })
	wg.Go(func() { <-t.Context().Done() })
}

// The run that deadlocks is torn down, and its Setenv must be undone all the same.
func TestTornDown(t *testing.T) {
	if os.Getenv("HABIT") != "" {
		t.Fatal("Setenv outlived its schedule")
	}
	t.Setenv("HABIT", "set")
	if add(false) != 2 {
		<-make(chan int)
	}
}

func TestLateFailure(t *testing.T) {
	var over atomic.Bool
	started := make(chan bool)
	go func() {
		if close(started); over.Load() {
			t.Error("too late")
		}
	}()
	<-started
	over.Store(true)
}

func Example() {
	fmt.Println(add(true))
	// Output: 2
}

func BenchmarkAdd(b *testing.B) {
	for b.Loop() {
		add(true)
	}
}

func FuzzAdd(f *testing.F) {
	f.Add(1)
	f.Fuzz(func(t *testing.T, _ int) { wantTwo(t, add(true)) })
}

func printBoth() {
	var wg sync.WaitGroup
	wg.Go(func() { fmt.Println("left") })
	wg.Go(func() { fmt.Println("right") })
	wg.Wait()
	fmt.Fprintln(os.Stderr, "no part of the output")
}

func Example_racy() {
	printBoth()
	// Output:
	// left
	// right
}

func Example_unordered() {
	printBoth()
	// Unordered output:
	// right
	// left
}

// What it prints is true only in the ordinary way, in which the stack must be that of go test.
func Example_stack() {
	stack := string(debug.Stack())
	fmt.Println(strings.Contains(stack, "testing.runExample"), strings.Contains(stack, "testmain.main"))
	// Output: true false
}

func Example_wrong() {
	fmt.Println("this")
	// Output: that
}

// The timer's function is the only other goroutine, and most schedules never start it.
func TestTimerAlone(t *testing.T) {
	var state atomic.Int32
	timer := time.AfterFunc(time.Microsecond, func() { state.Store(1) })
	state.Store(2)
	timer.Stop()
	wantTwo(t, state.Load())
}

func TestSleeps(*testing.T) { time.Sleep(time.Millisecond) }

var instance atomic.Pointer[int]

// Only the first run of a process can lose the race to set instance.
func TestLazyGlobal(*testing.T) {
	get := func() {
		if instance.Load() == nil {
			instance.Store(new(int))
		}
	}
	go get()
	get()
}

func TestSelectAlone(t *testing.T) {
	work, quit := make(chan int, 1), make(chan int, 1)
	work <- 1
	quit <- 1
	select {
	case <-work:
	case <-quit:
		t.Error("quit with work left")
	}
}

// The whole test is searched too, without its failing row, and that passes.
func TestParallelTable(t *testing.T) {
	for name, atomically := range map[string]bool{"sound": true, "racy": false, "sound too": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			wantTwo(t, add(atomically))
		})
	}
}

// Alone, the second stage takes the same steps, and cannot fail.
func TestStagesHidden(t *testing.T) {
	strict := false
	t.Run("first", func(*testing.T) { strict = true })
	t.Run("second", func(t *testing.T) {
		if n := add(false); strict {
			wantTwo(t, n)
		}
	})
}
