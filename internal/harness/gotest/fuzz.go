package gotest

import (
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

// takenOver is set by a call of TakeOver from an ordinary goroutine.
var takenOver atomic.Bool

// listFuzzTarget returns a Fuzz function that runs as go test would run it, and
// is then listed as unchecked, unless it drove a search and has a verdict from that.
func (p *process) listFuzzTarget(target func(*testing.F)) func(*testing.F) {
	return func(f *testing.F) {
		var c harness.Check
		c.DescribeWith(f, p.importPath, f.Name(), harness.Directives(f.Name(), entryOf(target)), nil)
		if c.Directives.Skip != "" {
			p.leftOut[f.Name()] = true
			harness.Skip(c).Tell(f)
		}
		takenOver.Store(false)
		f.Cleanup(func() {
			if takenOver.Load() || f.Skipped() || testFlag("fuzz") != "" {
				return
			}
			why := engine.Abandoned{Reason: "the inputs of a fuzz target run once each, in the ordinary way"}
			why.File, why.Line = stack.UserLine(stack.Frames(entryOf(target)))
			o := harness.Conclude(c, search.NotChecked(search.Uncontrolled, why))
			o.Failed = f.Failed()
			_, _ = fmt.Fprintln(f.Output(), o.Publish())
			if o.Faulty {
				f.Fail()
			}
		})
		target(f)
	}
}
