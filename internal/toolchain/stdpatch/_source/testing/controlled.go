package testing

import (
	"context"
	"internal/race"
	"runtime"
	"time"
	_ "unsafe" // for linkname
)

//go:linkname heddleNoteTestCreator runtime.heddleNoteTestCreator
func heddleNoteTestCreator()

// heddleHooks is the interface hooks of package gotest, which explains it.
type heddleHooks = interface {
	Wants(name string) bool
	Run(sub *T, f func(*T)) bool
	Parallel()
	Context() context.Context
	Cleanup(f func()) func()
	Escape(f func()) bool
	Fail()
	Say(message string)
	Log(line string)
	Attr(key, value string)
}

type heddleSelector = func(importPath string, tests *[]InternalTest, fuzzTargets *[]InternalFuzzTarget, examples *[]InternalExample)

type heddleState struct {
	heddleNames   *matcher  // makes the names of subtests unique
	heddleStandIn *common   // of an ordinary test: the parent of its controlled ones
	heddleExpiry  time.Time // on the virtual clock
}

var (
	heddleSelect heddleSelector
	heddleRefuse = func(reason string) {}
)

// The exported methods are the interface patched of package gotest.

func (*T) HeddleInstall(selectTests heddleSelector, refuse func(string)) {
	heddleSelect, heddleRefuse = selectTests, refuse
}

func (t *T) HeddleFork() *T {
	if t.heddleStandIn == nil {
		t.heddleStandIn = new(common)
	}
	return t.heddleNew(t.heddleStandIn, t.name)
}

func (t *T) HeddleCall(hooks heddleHooks, f func(*T)) {
	t.heddle = hooks
	tRunner(t, f)
}

func (t *T) HeddleFinished() bool { return t.finished }

func (t *T) HeddleHelpers() (functions []string) {
	for c := &t.common; c != nil; c = c.parent {
		c.mu.Lock()
		for pc := range c.helperPCs {
			functions = append(functions, pcToName(pc))
		}
		c.mu.Unlock()
	}
	return functions
}

func (t *T) HeddleCleanUp() {
	if race.Enabled || len(t.cleanups) > 0 { // only the race detector needs a lock for this
		t.runCleanup(normalPanic)
	}
}

func (t *T) HeddleDone() {
	if len(t.o.partial) > 0 {
		t.flushPartial()
	}
	t.done = true
	if t.level == 1 {
		heddleNotice(heddleEndsTest)
	}
}

func (t *T) HeddleMatches(name string) bool {
	_, ok, _ := t.tstate.match.fullName(nil, name)
	return ok
}

func (t *T) HeddleTook(d time.Duration) { t.duration += d }

func (t *T) HeddleOneAtATime() {
	t.tstate.mu.Lock()
	defer t.tstate.mu.Unlock()
	t.tstate.maxParallel = 1
}

func (t *T) heddleNew(parent *common, name string) *T {
	both := new(struct {
		t T
		o outputWriter
	})
	sub := &both.t
	sub.name, sub.runner = name, "testing.tRunner"
	sub.parent, sub.level = parent, parent.level+1
	sub.modulePath, sub.importPath = t.modulePath, t.importPath
	sub.tstate = t.tstate
	sub.o, both.o.c = &both.o, &sub.common
	sub.resetRaces()
	return sub
}

func (t *T) heddleRun(name string, f func(*T)) bool {
	if t.cleanupStarted.Load() {
		panic("testing: t.Run called during t.Cleanup")
	}
	t.mu.Lock()
	if t.heddleNames == nil {
		t.heddleNames = &matcher{subNames: map[string]int32{}}
	}
	name = t.heddleNames.unique(t.name, rewrite(name))
	t.mu.Unlock()
	if !t.heddle.Wants(name) {
		return true
	}
	sub := t.heddleNew(&t.common, name)
	var callers [maxStackLen]uintptr
	sub.creator = callers[:runtime.Callers(3, callers[:])]
	return t.heddle.Run(sub, f)
}

func (t *T) heddleParallel() {
	switch {
	case t.isParallel:
		panic("testing: t.Parallel called multiple times")
	case t.denyParallel:
		panic(parallelConflict)
	}
	t.isParallel = true
	t.heddle.Parallel()
}

func (t *T) heddleDeadline() (time.Time, bool) {
	if t.tstate.deadline.IsZero() {
		return time.Time{}, false
	}
	now := time.Now()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.heddleExpiry.IsZero() {
		t.heddleExpiry = now.Add(*timeout)
	}
	return t.heddleExpiry, true
}

func (c *common) heddleChdir(dir string) (escaped bool) {
	return c.heddle.Escape(func() { c.Chdir(dir) })
}

func (c *common) heddleTempDir() (dir string, escaped bool, err error) {
	escaped = c.heddle.Escape(func() { dir, err = c.makeTempDir() })
	return dir, escaped, err
}
