package harness

import (
	"fmt"
	"os"
	"path"
	"runtime"
	"strings"
	"sync"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/directive"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/search"
)

// RefusedSuffix, added to the name of the ledger, names a file that a test binary
// makes when it ends over a bad directive. The go command hides its exit status.
const RefusedSuffix = ".refused"

// packageDirectives ends the process if one is wrong.
var packageDirectives = sync.OnceValue(func() []directive.Set {
	sets, err := directive.ReadFolder(startDir)
	if err != nil {
		if ledger := os.Getenv(LedgerVariable); ledger != "" {
			_ = os.WriteFile(ledger+RefusedSuffix, nil, 0o666) // the run fails without it too
		}
		settings.Refuse(err)
	}
	return sets
})

// Directives returns those above the top-level test that test belongs to. Files with
// other build tags may have a test of the same name: if stack has a frame of the
// test's function, that says which is meant.
func Directives(test string, stack []uintptr) directive.Set {
	top, _, _ := strings.Cut(test, "/")
	for _, set := range packageDirectives() {
		if set.Test != top {
			continue
		}
		if file := fileOf(top, stack); file == "" || file == set.File {
			return set
		}
	}
	return directive.Set{}
}

// fileOf returns the name of the file that declares a function, if stack shows it.
func fileOf(function string, stack []uintptr) string {
	frames := runtime.CallersFrames(stack)
	for more := len(stack) > 0; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if strings.Contains(path.Base(f.Function)+".", "."+function+".") && strings.HasSuffix(f.File, "_test.go") {
			return path.Base(f.File)
		}
	}
	return ""
}

func callers() []uintptr {
	stack := make([]uintptr, 64)
	return stack[:runtime.Callers(2, stack)]
}

// Skip returns the outcome of c, which has the directive skip.
func Skip(c Check) *Outcome {
	why := engine.Abandoned{Reason: "//heddle:skip " + c.Directives.Skip}
	return Conclude(c, search.NotChecked(search.Uncontrolled, why))
}

// KnownBug reports whether o is a bug in a test with the directive known.
func (o *Outcome) KnownBug() bool {
	return o.check.Directives.Known != "" && o.Result.Verdict() == search.Bug
}

// NoLongerReproduces returns what to say of a test that is known to fail for this reason, and has not.
func NoLongerReproduces(reason string) string {
	return fmt.Sprintf("the known failure (%s) no longer reproduces: if it is fixed, remove //heddle:known", reason)
}
