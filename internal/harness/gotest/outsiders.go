package gotest

import (
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// outsiders knows of the goroutines that belong to no test of this process, and run
// code that is not the standard library's: set-up has started them.
type outsiders struct {
	counted int           // how many goroutines there were at the last look
	frames  []stack.Frame // theirs, that are not the standard library's
}

func (o *outsiders) look() {
	const mainGoroutine = 1 // it may be in TestMain
	if n := runtime.NumGoroutine(); n != o.counted {
		o.counted, o.frames = n, nil
		for _, g := range stack.All() {
			if g.ID != mainGoroutine && !slices.ContainsFunc(g.Frames, runsTest) {
				o.frames = append(o.frames, slices.DeleteFunc(g.Frames, func(f stack.Frame) bool { return !f.User() })...)
			}
		}
	}
}

func runsTest(f stack.Frame) bool { return strings.HasPrefix(f.Function, "testing.tRunner") }

func (o *outsiders) exist() bool { return o.reason() != nil }

// reason names one of them, as something outside Heddle's control. It is nil if there is none.
func (o *outsiders) reason() *engine.Abandoned {
	o.look()
	if len(o.frames) == 0 {
		return nil
	}
	return &engine.Abandoned{Reason: "it fails beside a goroutine of the set-up, which is out of Heddle's control", File: o.frames[0].File, Line: o.frames[0].Line}
}

// areUsers reports whether one runs code of the module under test, and so may share
// with a test what no hook would notice. Those of dependencies seldom do.
func (o *outsiders) areUsers() bool {
	o.look()
	return slices.ContainsFunc(o.frames, func(f stack.Frame) bool {
		rest, ours := strings.CutPrefix(strings.ReplaceAll(f.Function, "%2e", "."), mainModule)
		return strings.HasSuffix(f.File, "_test.go") || ours && mainModule != "" && (strings.HasPrefix(rest, "/") || strings.HasPrefix(rest, "."))
	})
}

var mainModule = func() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Main.Path
	}
	return ""
}()
