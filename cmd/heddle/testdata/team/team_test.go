// Package team has tests as a team leaves them: some skipped, some known to fail.
package team

import (
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"testing"
)

// count loses an update, unless it is fixed. TEAM_MOVED gives it further steps.
func count(t *testing.T, fixed bool) {
	var n, other atomic.Int64
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			if os.Getenv("TEAM_MOVED") != "" {
				other.Add(1)
			}
			if fixed {
				n.Add(1)
			} else {
				n.Store(n.Load() + 1)
			}
		})
	}
	wg.Wait()
	if n.Load() != 2 {
		t.Error("an update was lost")
	}
}

func TestCounter(t *testing.T) { count(t, os.Getenv("TEAM_FIXED") != "") }

func TestTable(t *testing.T) {
	for _, name := range []string{"red", "blue"} {
		if name == "blue" && os.Getenv("TEAM_FIXED") != "" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			count(t, false)
		})
	}
}

//heddle:known the ledger is being rewritten
func TestKnown(t *testing.T) {
	t.Parallel()
	t.Run("part", func(t *testing.T) { count(t, false) })
}

//heddle:known it was slow
func TestKnownButFixed(t *testing.T) {
	t.Parallel()
	count(t, true)
}

//heddle:skip it needs a printer
func TestSkipped(t *testing.T) {
	t.Parallel()
	t.Fatal("it ran")
}

//heddle:set strategy = RANDOM
//heddle:set runs=7
func TestSet(t *testing.T) {
	t.Parallel()
	count(t, true)
}

func TestOutside(t *testing.T) {
	if err := exec.Command(os.Args[0], "-test.list=^$").Run(); err != nil || os.Getenv("TEAM_FAILS") != "" {
		t.Error("it fails:", err)
	}
}
