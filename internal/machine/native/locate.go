package native

import (
	"path"
	"runtime"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// A step is made by the code that called the primitive. So a lock that net/http
// takes is the standard library's step, whoever called net/http.

// locate tells the engine who makes g's next step: the caller of the function whose frame is f.
func (g *goroutine) locate(f *frame) {
	for ; f != nil; f = f.caller {
		if place := g.m.callers.place(f.pc); place.kind != transparent {
			g.g.Locate(place.code)
			return
		}
	}
}

// codeOfHook returns the code that reached the calling hook, for one that is given no frame.
func (m *Machine) codeOfHook() engine.Code {
	// The runtime has up to three frames here, and WaitGroup.Go adds one.
	var pcs [5]uintptr
	const skipped = 3 // Callers, this function and the hook
	for _, pc := range pcs[:runtime.Callers(skipped, pcs[:])] {
		if place := m.callers.place(pc); place.kind != transparent {
			return place.code
		}
	}
	return 0
}

// codeOf knows a file by its base name, so that a seed holds in another folder.
func codeOf(f stack.Frame) engine.Code {
	if !f.User() {
		return 0
	}
	return engine.NewCode(rng.Mix(rng.Text(path.Base(f.File)), uint64(f.Line)), inDependency(f.File))
}

// inDependency reports whether a file is of a module that the user has fetched: its
// folder has a version in its name, as in the module cache, or is below a vendor folder.
func inDependency(file string) bool {
	_, version, _ := strings.Cut(path.Dir(file), "@v")
	versioned := version != "" && version[0] >= '0' && version[0] <= '9'
	return (versioned || strings.Contains(file, "/vendor/")) && !strings.HasSuffix(file, "_test.go")
}
