package native

import (
	"runtime"
	"strings"
	"testing"
)

func TestThreadsOfC(t *testing.T) {
	if !long() || runtime.GOOS != "linux" {
		t.Skip("compiles C, for Linux: set HEDDLE_LONG=1")
	}
	if strings.TrimSpace(mustRun(t, nil, "go", "env", "CGO_ENABLED")) != "1" {
		t.Skip("needs cgo")
	}
	find(t, "--- PASS: TestOnlyAThreadOfCIsNamed", mustRun(t, nil, build(t, "threads", nil), "-test.v"))
}
