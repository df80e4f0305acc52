package launch

import (
	"bytes"
	"io"
	"regexp"
)

// The go command exits with 1 both for a test that failed and for a package that
// did not build. Only its output tells them apart, with or without -json.
var (
	buildFailure = regexp.MustCompile(`(^|"Output":")FAIL(\t|\\t)\S+ \[(build|setup) failed\]`)
	testFailure  = regexp.MustCompile(`(^|"Output":")--- FAIL: `)
)

// longestLine is how much of a line a watcher looks at.
const longestLine = 4096

// A watcher passes the go command's output on, and notes what has failed.
type watcher struct {
	to                      io.Writer
	line                    []byte
	buildFailed, testFailed bool
	hinted                  bool // a test binary has said that a flag lacks its prefix
}

func (w *watcher) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		w.line = append(w.line, piece[:min(len(piece), longestLine-len(w.line))]...)
		if piece[len(piece)-1] != '\n' {
			continue
		}
		if bytes.Contains(w.line, []byte("FAIL")) {
			w.buildFailed = w.buildFailed || buildFailure.Match(w.line)
			w.testFailed = w.testFailed || testFailure.Match(w.line)
		}
		w.hinted = w.hinted || bytes.Contains(w.line, []byte(" is meant for Heddle, "))
		w.line = w.line[:0]
	}
	return w.to.Write(p)
}
