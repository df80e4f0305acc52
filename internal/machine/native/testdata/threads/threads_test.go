package threads

import (
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/gotest"
	"github.com/heddle-go/heddle/internal/machine/native"
)

func TestOnlyAThreadOfCIsNamed(t *testing.T) {
	gotest.TakeOver()
	m := native.New(native.Options{})
	for _, c := range []struct {
		want string
		call func()
	}{
		{"", func() { twice(1) }},
		{"has a thread of its own", startThread},
		{"", func() {}},
		{"is called back", releaseThread},
	} {
		var r engine.Run
		r.Begin(engine.Config{})
		m.Execute(&r, func() {
			c.call()
			select {}
		})
		why := r.Uncontrolled
		named := why != nil && strings.Contains(why.Reason, c.want) && strings.HasSuffix(why.File, "threads.go")
		if r.Failure() == nil || c.want == "" && why != nil || c.want != "" && !named {
			t.Errorf("the run fails with %v and names %v, want %q", r.Failure(), why, c.want)
		}
	}
}
