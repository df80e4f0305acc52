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

// hasFrames is true where hooks are given frame pointers.
const hasFrames = runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64"

// locate tells the engine, if it wants to know, who makes g's next step: the caller
// of the function whose frame is f.
func (g *goroutine) locate(f *frame) {
	if g.m.locating {
		g.g.Locate(g.m.callers.codeOf(f))
	}
}

func (c *callerCache) codeOf(f *frame) engine.Code {
	for ; f != nil; f = f.caller {
		if place := c.place(f.pc); place.kind != transparent {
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
